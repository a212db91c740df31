import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { shared } from '../../support/product.js';
import { REVENUE, RIGHT, TESTS } from '../../support/revenue.js';
import { MOODY } from './moody.js';

export { sales } from './moody.js';

/** Generates a task from a scripted reply, and saves it. Test files share the generation through its cache. */
export async function saveMoody(folder: string) {
  const model = await startScriptedModel({ code: { python: MOODY } });
  const coder = new AutoCoder({ name: 'revenue', skipTests: true, settings: { ...shared.env, ...model.env } });
  const result = await coder.generate({ ...REVENUE, outputs: { ...REVENUE.outputs, first: 'str', products: 'file' } });
  await result.save(folder);
  await Promise.all([model.close(), coder.close()]);
  return folder;
}

export function write(folder: string, files: Record<string, string | Uint8Array>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const numbered = (count: number, content: (n: number) => string, prefix = 'in/') =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`${prefix}${String(n).padStart(4, '0')}.csv`, content(n)]),
  );

export const parseLines = (text: string) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
export const resultsIn = (out: string) => parseLines(readFileSync(join(out, 'results.jsonl'), 'utf8'));
export const historyIn = (out: string) => parseLines(readFileSync(join(out, 'history.jsonl'), 'utf8'));
/** The revenues that belong in a sum. */
export const countedIn = (out: string) =>
  resultsIn(out).flatMap(({ status, duplicateOf, outputs }) =>
    status === 'ok' && !duplicateOf ? outputs.total_revenue : [],
  );

/** Scripted replies for files whose price column has another name: right for whichever name the request shows. */
export function vendors(names: string[], brokenFor?: string) {
  const nameIn = ({ text }) => names.find((name) => text.includes(name));
  const forVendor = (source: string) => (request) => ({ python: source.replaceAll('"price"', `"${nameIn(request)}"`) });
  const code = (request) => (nameIn(request) === brokenFor ? { status: 401, error: 'No.' } : forVendor(RIGHT)(request));
  return { code, tests: forVendor(TESTS) };
}
