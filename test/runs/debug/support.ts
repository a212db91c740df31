import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { edited } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

export const MEAN = `def mean(values):
    """The arithmetic mean."""
    total = sum(values)
    return total / len(values)
`;
/** Runs without an error, and gives wrong results. */
export const WRONG_MEAN = edited(MEAN, 'len(values)', '(len(values) + 1)');
export const MEAN_TESTS = 'from stats import mean\n\n\ndef test_mean():\n    assert mean([2, 4]) == 3\n';

/** Does its work at the top level, on a file beside it. */
export const TOTAL = `import csv

with open("sales.csv") as file:
    rows = list(csv.DictReader(file))
total = sum(float(row["price"]) for row in rows)
print(total)
`;
export const CRASHING_TOTAL = edited(TOTAL, '"price"', '"cost"');
export const SALES = 'item,price\nzanzibar,2.5\nquokka,4\n';

export const python = (...sources: string[]) => sources.map((source) => ({ python: source }));

/** Makes folders of files. Call it at the top of the test file. */
export function projects() {
  const { folder } = scratch();
  return (files: Record<string, string | Buffer>) => {
    const root = folder();
    const path = (name: string) => join(root, name);
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    }
    return {
      root,
      path,
      read: (name: string, encoding: BufferEncoding = 'utf8') => readFileSync(path(name), encoding),
      gitApply: (diff: string | Buffer) =>
        execFileSync('git', ['apply', '-'], { cwd: root, input: diff, stdio: 'pipe' }),
    };
  };
}
