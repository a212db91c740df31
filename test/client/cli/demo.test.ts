import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { node, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();

test('the demo says that it is scripted, repairs its bug, flags the file that has gone wrong, and prints a command that works', async () => {
  const cwd = files.folder();
  const demo = fileURLToPath(new URL('../../../examples/demo/demo.mjs', import.meta.url));
  const { code, stdout, stderr } = await node([demo], { env: shared.env, cwd });
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(/http:\/\/127\.0\.0\.1:\d+\/namespaces.*attempt 2: repair the code, because 1 of 4/s);
  expect(stderr.match(/^anomaly: .*/gim)).toEqual(
    expect.arrayContaining([expect.stringMatching(/"price".*autocoder accept .*sales-april/)]),
  );
  expect(stderr).not.toMatch(/autocoder accept .*sales-march/);
  expect(stdout).toMatch(/replies are scripted.*total_revenue +3381.*verified.*4 of 4 generated tests passed/s);

  const printed = /npx autocoder (run .*march.*)/.exec(stdout)[1].split(' ');
  expect((await shared.cli([...printed, '--json'], {}, cwd)).json()).toEqual({
    total_revenue: expect.closeTo(3407.0),
    total_units: 173,
  });
});
