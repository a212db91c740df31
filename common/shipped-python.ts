import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Where a file or a package under `python/` is on this machine. */
export function pythonPath(name: string): string {
  return fileURLToPath(new URL(`../python/${name}`, import.meta.url));
}

export function pythonSource(name: string): string {
  return readFileSync(pythonPath(name), 'utf8');
}
