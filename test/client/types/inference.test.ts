import { expect, test } from 'vitest';
import { node } from '../../support/product.js';

test("a task's argument and result types follow from its request, through the shipped declarations", async () => {
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  expect(
    await node([
      'node_modules/typescript/bin/tsc',
      ...flags,
      ...['inference', 'workflow'].map((name) => `test/client/types/${name}.ts`),
    ]),
  ).toMatchObject({
    stdout: '',
    code: 0,
  });
});
