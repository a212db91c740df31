import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { sandboxOptionsSchema } from '../../../common/contracts/options.js';
import {
  editedFiles,
  judgeEdits,
  loadTask,
  parseExamples,
  readContents,
  saveTask,
  updateTask,
} from '../../../lib/saved-task/index.js';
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

test("saving refuses to lose an edit, and leaves the user's own conftest.py alone", async () => {
  const [folder, task] = [files.folder(), await load(FORMAT_1)];
  writeFileSync(join(folder, 'conftest.py'), '# mine\n');
  await saveTask(store, folder, task, OPTIONS);
  await saveTask(store, folder, { ...task, name: 'again' }, OPTIONS);
  appendFileSync(join(folder, 'test_solution.py'), '# mine\n');
  await expect(saveTask(store, folder, task, OPTIONS)).rejects.toThrow(/edits to test_solution.py\..*--force/);
  await saveTask(store, folder, task, OPTIONS, { force: true });
  expect([read(folder, 'test_solution.py'), read(folder, 'conftest.py')]).toEqual([task.tests, '# mine\n']);
});

test('line ends that Git has changed are no edit', async () => {
  const folder = await saved();
  for (const name of readdirSync(folder))
    writeFileSync(join(folder, name), read(folder, name).replaceAll('\n', '\r\n'));
  expect([await edits(folder), (await load(folder)).verdict]).toEqual([[], 'verified']);
});

test.each([
  ['a new test', (text: string) => `${text}\n\ndef test_more():\n    assert True\n`, false, 'you added test_more'],
  [
    'a skip',
    (text: string) => text.replace('def test_sums', '@mark.skip\ndef test_sums'),
    true,
    'you changed test_sums',
  ],
  ['a dropped test', (text: string) => text.slice(0, text.indexOf('def test_boundary')), true, 'changed or dropped'],
])('%s is told as what it is, also in a copy of the task', async (_, change, revised, words) => {
  const [origin, copy] = [await saved(), files.folder()];
  writeFileSync(join(origin, 'test_solution.py'), change(read(origin, 'test_solution.py')));
  await saveTask(store, copy, await load(origin), OPTIONS, { origin });
  for (const folder of [origin, copy]) {
    const judged = judgeEdits(await readContents(folder), read(folder, 'solution.py'));
    expect(judged).toMatchObject({ revised, evidence: [{ detail: expect.stringContaining(words) }] });
  }
});

test('examples are saved with their files, but for those of a private task', async () => {
  const task = await load(FORMAT_1);
  const sales = { name: 'few.csv', blob: await store.put('price,units\n7.5,4\n') };
  const examples = [{ inputs: { sales }, outputs: { total_revenue: 30 } }];
  const [open, secret] = [files.folder(), files.folder()];
  await saveTask(store, open, task, OPTIONS, { examples });
  await saveTask(store, secret, { ...task, privacy: true }, OPTIONS, { examples });
  const [example] = await parseExamples(open, (await readContents(open)).examples, task);
  expect(read(String(example.inputs.sales))).toBe('price,units\n7.5,4\n');
  expect(await readContents(secret)).toMatchObject({ manifest: { unsavedExamples: 1 } });
  expect(readdirSync(secret).filter((name) => name.startsWith('examples'))).toEqual([]);

  appendFileSync(String(example.inputs.sales), '1,1\n');
  expect(await edits(open)).toEqual(['examples.json']);
  const outside = [{ inputs: { sales: files.file('other.csv', 'a\n1\n') }, outputs: { total_revenue: 1 } }];
  writeFileSync(join(open, 'examples.json'), JSON.stringify(outside));
  await expect(parseExamples(open, (await readContents(open)).examples, task)).rejects.toThrow('outside the task');
});

test('task.ts spells out the schema of a JSON output', async () => {
  const row = z.object({
    region: z.enum(['N', 'S']),
    total: z.number().nullable(),
    tags: z.record(z.string(), z.int()).optional(),
  });
  const folder = files.folder();
  const outputs = { rows: { type: 'json' as const, schema: z.toJSONSchema(z.array(row)) } };
  await saveTask(store, folder, { ...(await load(FORMAT_1)), outputs }, OPTIONS);
  expect(read(folder, 'task.ts')).toContain(
    'rows: Array<{ "region": "N" | "S"; "total": number | null; "tags"?: Record<string, number> }>;',
  );
});
