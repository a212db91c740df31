import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path from the top of the repository. */
export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** A folder that is removed when the process ends, unless `keep` names the one to use. */
export function scratchFolder(keep) {
  if (keep) mkdirSync(keep, { recursive: true });
  const folder = realpathSync(keep ?? mkdtempSync(join(tmpdir(), 'autocoder-bench-')));
  if (!keep) process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

export function readJsonLines(path) {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.filter((line) => line.trim()).map((line) => JSON.parse(line));
}
