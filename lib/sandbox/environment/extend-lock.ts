// A saved task's lock keeps its versions when the script gains a package, or when a person edits the lock.
import { AutoCoderError } from '../../../common/errors.js';
import { lockedPackages, parseRequirement } from './requirements.js';

/** Whether every line is pinned by hash, and `wanted` asks for nothing more. */
export function lockServes(lock: string, wanted: { name: string; line: string }[]): boolean {
  try {
    const locked = lockedPackages(lock);
    return wanted.every(({ name, line }) => line === name && locked.includes(name));
  } catch (error) {
    if (error instanceof AutoCoderError) return false;
    throw error;
  }
}

/** A lock's requirements without their hashes, which an edit may have left out or made stale. */
export function requirementsIn(lock: string): { name: string; line: string }[] {
  const lines = lock
    .replace(/(^|[ \t])#.*/gm, '')
    .replace(/\\\r?\n/g, ' ')
    .replace(/--hash=\S+/g, '')
    .split(/\r\n?|\n/);
  return lines.flatMap((text) => {
    if (!text.trim()) return [];
    const [, requirement = '', marker] = /^([^;]*)(?:;([\w .'"()<>=!~*-]+))?$/.exec(text.trim()) ?? [];
    const parsed = /(^|\s)-/.test(marker ?? '') ? undefined : parseRequirement(requirement);
    if (parsed) return [{ ...parsed, line: marker ? `${parsed.line} ; ${marker.trim()}` : parsed.line }];
    throw new AutoCoderError(
      'bad_input',
      `requirements.txt may hold only names with versions, such as "pandas==2.2.3", not "${text.trim().slice(0, 80)}".`,
    );
  });
}
