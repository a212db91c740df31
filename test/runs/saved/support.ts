import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shared } from '../../support/product.js';
import { CLEAN, edited, REVENUE, TESTS, TOTALS } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

export const WITH_SAMPLE = `${TESTS}

def test_the_sample(run_solution):
    assert run_solution()["total_units"] == 5
`;
const EXAMPLES = [
  { inputs: { sales: [{ product: 'pen', price: 7.5, units: 4 }] }, outputs: { total_revenue: 30 } },
  { outputs: TOTALS },
];

export function folderAt(path: string) {
  const read = (name: string) => readFileSync(join(path, name), 'utf8');
  return {
    path,
    read,
    manifest: () => JSON.parse(read('task.json')),
    write: (name: string, text: string) => writeFileSync(join(path, name), text),
    edit: (name: string, from: string, to: string) => writeFileSync(join(path, name), edited(read(name), from, to)),
    snapshot: () =>
      readdirSync(path, { withFileTypes: true }).map((entry) => [entry.name, entry.isFile() && read(entry.name)]),
  };
}

/** Gives copies of one task, which has a test and an example that need its sample. Call it at the top of the file. */
export function savedTasks() {
  const files = scratch();
  const generate = async () => {
    const plan = { json: { assumptions: ['The price is for one unit.'] } };
    const { coder } = await shared.scripted({ ...CLEAN, plan, tests: { python: WITH_SAMPLE } });
    const folder = files.folder();
    await (await coder.generate({ ...REVENUE, examples: EXAMPLES })).save(folder);
    return folder;
  };
  let original: Promise<string>;
  return async () => {
    original ??= generate();
    const path = files.folder();
    cpSync(await original, path, { recursive: true });
    return folderAt(path);
  };
}
