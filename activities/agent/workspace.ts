// The agent's files. They are a value in the store, so a file tool never touches a disk.
import { posix } from 'node:path';
import type { Settings } from '../../common/settings.js';
import { analyzeSolution } from '../../lib/analysis/index.js';
import { isRelativePath, packagesFor } from '../../lib/sandbox/index.js';
import { packagesOf } from '../loop/packages.js';

/** Text by relative path. */
export type Files = Record<string, string>;

/** Where commands see the files. */
export const FOLDER = '/tmp/task';
export const SOLUTION = 'solution.py';
export const PACKAGES = 'packages.txt';
export const SYSTEM_PACKAGES = 'system_packages.txt';

/** What the sandbox brings back from a command, so a file that was written is never lost. */
const LIMITS = { files: 200, fileBytes: 2 ** 18, bytes: 2 ** 20 };
const PATH_BYTES = 250;
const LISTED_PACKAGES = 100;
const MODULES_READ = 20;

/** A mistake of the agent's. It reads the message, and goes on. */
export class ToolError extends Error {}

export function isWorkspacePath(path: string): boolean {
  return isRelativePath(path) && Buffer.byteLength(path) <= PATH_BYTES && !/[\p{Cc}\p{Cs}]/u.test(path);
}

export function resolvePath(given: string): string {
  const path = posix.relative(FOLDER, posix.resolve(FOLDER, given));
  if (isWorkspacePath(path) && !given.startsWith('~')) return path;
  throw new ToolError(
    `${JSON.stringify(given.slice(0, PATH_BYTES))} is not a file in the workspace. Give a path inside ${FOLDER}, ` +
      `such as ${SOLUTION}. To look at the samples in /var/inputs, use Bash.`,
  );
}

export function contentOf(files: Files, path: string): string {
  const content = Object.hasOwn(files, path) ? files[path] : undefined;
  if (content !== undefined) return content;
  throw new ToolError(`There is no ${path}. The workspace holds: ${Object.keys(files).join(', ')}.`);
}

export function withFile(files: Files, path: string, content: string): Files {
  const clash = Object.keys(files).find((other) => other.startsWith(`${path}/`) || path.startsWith(`${other}/`));
  if (clash) throw new ToolError(`${path} cannot be written beside ${clash}: a name is a file or a folder, not both.`);
  if (content.includes('\0')) throw new ToolError('The workspace holds only text, with no NUL character.');
  const next = { ...files, [path]: content };
  const sizes = Object.values(next).map((text) => Buffer.byteLength(text));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (sizes.length <= LIMITS.files && Math.max(...sizes) <= LIMITS.fileBytes && total <= LIMITS.bytes) return next;
  throw new ToolError(
    `That is too much: the workspace holds ${LIMITS.files} files, of ${LIMITS.fileBytes / 1024} KiB each and ` +
      `${LIMITS.bytes / 1024} KiB in all. Write less, or remove files with Bash.`,
  );
}

/** The entries of a package list. */
export function listed(files: Files, path: string): string[] {
  const lines = (files[path] ?? '').split('\n').map((line) => line.replace(/#.*/, '').trim().slice(0, 200));
  return [...new Set(lines.filter(Boolean))].slice(0, LISTED_PACKAGES);
}

/** The modules that `source` imports from the workspace. */
export async function localImports(settings: Settings, files: Files, source: string): Promise<string[]> {
  const modules = Object.keys(files).flatMap((path) => (path.endsWith('.py') ? path.split(/[/.]/, 1) : []));
  const { imports } = await analyzeSolution(settings, source);
  return imports.filter((name) => modules.includes(name.split('.')[0] ?? '') && packagesFor([name]).length > 0);
}

export interface Needs {
  /** From the package list. */
  packages: string[];
  systemPackages: string[];
  /** Guessed from what the files import. */
  imported: string[];
}

/** What the environment of the next command must hold. */
export async function needsOf(settings: Settings, files: Files): Promise<Needs> {
  const sources = Object.entries(files).flatMap(([path, source]) => (path.endsWith('.py') ? [source] : []));
  const imported = await Promise.all(
    sources.slice(0, MODULES_READ).map(async (source) => {
      const own = packagesFor(await localImports(settings, files, source));
      return (await packagesOf(settings, source)).filter((name) => !own.includes(name));
    }),
  );
  return {
    packages: listed(files, PACKAGES),
    systemPackages: listed(files, SYSTEM_PACKAGES),
    imported: [...new Set(imported.flat())].slice(0, LISTED_PACKAGES),
  };
}
