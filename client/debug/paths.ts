import { readdirSync, type Stats, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';

/** Undefined for whatever cannot be looked at, as most words of a script are no path at all. */
export function look(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => look(path)?.isFile() ?? false;
export const isFolder = (path: string): boolean => look(path)?.isDirectory() ?? false;

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** The names in a folder, without hidden ones, where keys are kept, and without what tools have put there. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !/^(\.|__pycache__$|node_modules$)/.test(name))
      .sort();
  } catch {
    return [];
  }
}

/** The files at or under `path`. Undefined if there are more entries than `limit`. */
export function filesUnder(path: string, limit: number): string[] | undefined {
  const entries = [path];
  for (const entry of entries) {
    if (entries.length > limit + 1) return undefined;
    if (isFolder(entry)) entries.push(...namesIn(entry).map((name) => join(entry, name)));
  }
  return entries.filter(isFile);
}
