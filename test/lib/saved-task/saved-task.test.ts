import { appendFileSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { sandboxOptionsSchema } from '../../../common/contracts/options.js';
import { editedFiles, loadTask, readContents, saveTask, updateTask } from '../../../lib/saved-task/index.js';
import { FolderStore } from '../../../lib/store/index.js';
import { scratch } from '../../support/scratch.js';

const FORMAT_1 = fileURLToPath(new URL('../../fixtures/tasks/format-1', import.meta.url));
const files = scratch();
const store = new FolderStore(files.folder());
const OPTIONS = sandboxOptionsSchema.parse({});
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');
const load = async (folder: string) => (await loadTask(store, folder)).definition;
const edits = async (folder: string) => editedFiles(await readContents(folder));

async function saved() {
  const folder = files.folder();
  await saveTask(store, folder, await load(FORMAT_1), OPTIONS);
  return folder;
}

test('a task is saved in format 2, and opens as it was', async () => {
  const folder = await saved();
  expect(JSON.parse(read(folder, 'task.json')).formatVersion).toBe(2);
  expect(await load(folder)).toEqual(await load(FORMAT_1));
  expect(await edits(folder)).toEqual([]);
});

test('an update brings format 1 to format 2, and changes nothing else', async () => {
  const folder = files.folder();
  cpSync(FORMAT_1, folder, { recursive: true });
  await updateTask(store, folder, (task) => task);
  expect(JSON.parse(read(folder, 'task.json')).formatVersion).toBe(2);
  expect(await load(folder)).toEqual(await load(FORMAT_1));
  expect(await edits(folder)).toEqual([]);
});

test('an update keeps hand edits, and does not pass them off as checked', async () => {
  const folder = await saved();
  appendFileSync(join(folder, 'solution.py'), '# mine\n');
  await updateTask(store, folder, (task) => ({ ...task, name: 'renamed' }));
  expect(await load(folder)).toMatchObject({
    name: 'renamed',
    verdict: 'untested',
    source: expect.stringContaining('# mine'),
  });
  expect(await edits(folder)).toEqual(['solution.py', 'task.json']);
});

test("a check's verdict replaces the old one in an edited README, and the edits stay known as edits", async () => {
  const folder = await saved();
  appendFileSync(join(folder, 'solution.py'), '# mine\n');
  appendFileSync(join(folder, 'README.md'), '\nAsk finance first.\n');
  const evidence = [{ check: 'tests', status: 'failed' as const, detail: 'It costs $& more.' }];
  await updateTask(store, folder, (task) => ({ ...task, verdict: 'failed', evidence }), OPTIONS);
  expect((await load(folder)).verdict).toBe('failed');
  expect(read(folder, 'README.md')).toMatch(
    /Verdict: failed\n\n.*\n\n- ✗ It costs \$& more.\n\n.*Ask finance first.\n$/s,
  );
  expect(await edits(folder)).toEqual(['solution.py', 'README.md']);
});

test('updates at the same time all take effect, and one that fails changes nothing', async () => {
  const folder = await saved();
  const names = readdirSync(folder);
  const add = (name: string) => updateTask(store, folder, (task) => ({ ...task, preload: [...task.preload, name] }));
  const failing = updateTask(store, folder, () => Promise.reject(new Error('no')));
  await Promise.all([add('a'), expect(failing).rejects.toThrow('no'), add('b'), add('c')]);
  expect((await load(folder)).preload.sort()).toEqual(['a', 'b', 'c']);
  expect(readdirSync(folder)).toEqual(names);
});
