import { readFileSync } from 'node:fs';
import { readSettings } from '../../../common/settings.js';

export const settings = readSettings();

/** The programs in a fixture, by the titles in its `# --- title` lines. */
export function programs(name: string): Record<string, string> {
  const parts = readFileSync(new URL(`fixtures/${name}.py.txt`, import.meta.url), 'utf8').split(/^# --- (.*)\n/m);
  return Object.fromEntries(parts.flatMap((title, i) => (i % 2 ? [[title, parts[i + 1]]] : [])));
}

/** The programs whose titles start with `kind: `, as `[rest of the title, source]`. */
export function casesOf(all: Record<string, string>, kind: string): [string, string][] {
  const cases = Object.entries(all).filter(([title]) => title.startsWith(`${kind}: `));
  if (cases.length === 0) throw new Error(`The fixture has no "${kind}" cases.`);
  return cases.map(([title, source]) => [title.slice(kind.length + 2), source]);
}
