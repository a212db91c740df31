// `autocoder run` has the embedded worker start a sandbox while the command is still loading. The model is scripted.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readSettings } from '../../../dist/common/settings.js';
import { ownHome, PATIENTLY } from '../../support/product.js';
import { edited, program } from '../../support/revenue.js';

const product = ownHome();
const SCRIPT = program('which_sandbox.py');

/** The scratch folders of this home's worker. */
function sandboxes() {
  const run = join(product.home, 'run');
  const file = readdirSync(run).find((name) => /^worker-\w+\.json$/.test(name));
  const { pid } = JSON.parse(readFileSync(join(run, file), 'utf8'));
  return readdirSync(join(readSettings().cache, 'scratch')).filter((name) => name.includes(`-${pid}-`));
}

test('a waiting sandbox serves one run of the very same task, and ends if none comes', async () => {
  const { coder } = await product.scripted({ code: { python: SCRIPT } });
  const folder = join(product.home, 'task');
  await (await coder.generate({ prompt: 'Where?', outputs: { folder: 'str' }, skipTests: true })).save(folder);
  /** The command announces its run, and is then refused before it starts one. */
  const leaveWaiting = async () => {
    expect((await product.cli(['run', folder, '--input', 'unknown=1'])).code).toBe(2);
    await vi.waitFor(() => expect(sandboxes()).toHaveLength(1), PATIENTLY);
    return sandboxes()[0];
  };
  const run = async (options = {}) => (await (await coder.load(folder, options)).run({}, { onWarning() {} })).folder;

  const first = await leaveWaiting();
  expect(await run()).toBe(first);
  expect(await run()).not.toBe(first);

  const second = await leaveWaiting();
  expect(await run({ resources: { memory: '200Mi' } })).not.toBe(second);
  writeFileSync(join(folder, 'solution.py'), edited(SCRIPT, 'Path(source).parent.name', '"edited"'));
  expect(await run()).toBe('edited');
  await vi.waitFor(() => expect(sandboxes()).toEqual([]), PATIENTLY);

  expect((await product.cli(['run', folder, '--json'])).json()).toEqual({ folder: 'edited' });
  expect(sandboxes()).toEqual([]);
});
