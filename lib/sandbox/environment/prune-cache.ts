// Frees this machine's cache folder. All of it can be made again.
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../../common/settings.js';
import { findProgram, hostVariables, runProgram, WHEELS } from '../../programs/index.js';
import { remove, scratchFolders, withScratch } from '../scratch.js';
import { MARKER } from './local-environment.js';

/** An environment is marked as used just before its run makes a scratch folder. */
const STARTING_MS = 60_000;
const UNFINISHED_MS = 86_400_000;

interface Pruning {
  /** Only what was last used before this time goes. */
  before: number;
  /** The SHA-256 of each blob that is needed, locks included. */
  needed: Set<string>;
  dryRun: boolean;
}

interface Removal {
  kind: 'environments' | 'downloads' | 'leftovers';
  bytes: number;
}

export async function* pruneCache(settings: Settings, pruning: Pruning): AsyncIterable<Removal> {
  const { needed, dryRun } = pruning;
  const inside = (...parts: string[]): string => join(settings.cache, ...parts);
  const measure = measurer();
  const discard = async (kind: Removal['kind'], path: string): Promise<Removal> => {
    const bytes = measure(path);
    if (!dryRun) await remove(path);
    return { kind, bytes };
  };

  // Sandboxes of other homes and namespaces may be running from this cache too.
  let { before } = pruning;
  for (const { path, made, abandoned } of await scratchFolders(inside('scratch'))) {
    if (abandoned) yield await discard('leftovers', path);
    else before = Math.min(before, made - STARTING_MS);
  }

  let [removed, lastBuild] = [false, 0];
  for (const name of list(inside('environments')).filter((name) => /^[0-9a-f]{32}$/.test(name))) {
    const folder = inside('environments', name);
    const isOld = (): boolean => (modified(join(folder, MARKER)) ?? modified(folder) ?? before) < before;
    lastBuild = Math.max(lastBuild, modified(folder) ?? 0);
    if (!isOld() || needed.has(lockOf(folder))) continue;
    const bytes = measure(folder);
    if (!isOld()) continue;
    // It goes in one move, so that nobody finds half of it.
    if (!dryRun) await withScratch(settings, (scratch) => rename(folder, join(scratch, name)));
    removed = true;
    yield { kind: 'environments', bytes };
  }

  // Environments share their files with uv's cache, so their room is free only once that has gone too.
  if (list(inside('uv')).length > 0 && (removed || Math.max(lastBuild, modified(inside('uv')) ?? 0) < before)) {
    const bytes = measure(inside('uv'));
    if (dryRun || (await cleanUvCache(settings))) yield { kind: 'downloads', bytes };
  }

  for (const name of list(inside('programs'))) {
    const made = modified(inside('programs', name)) ?? Date.now();
    if (name.includes('.partial-')) {
      if (Date.now() - made > UNFINISHED_MS) yield await discard('leftovers', inside('programs', name));
    } else if (isSuperseded(name) && made < before) yield await discard('downloads', inside('programs', name));
  }

  for (const store of list(inside('s3'))) {
    for (const name of list(inside('s3', store, 'blobs'))) {
      const path = inside('s3', store, 'blobs', name);
      const limit = name.endsWith('.partial') ? Date.now() - UNFINISHED_MS : before;
      if (!needed.has(name) && (modified(path) ?? limit) < limit) yield await discard('downloads', path);
    }
  }
}

/** uv waits for the builds that are going on. */
async function cleanUvCache(settings: Settings): Promise<boolean> {
  const args = ['cache', 'clean', '--no-config', '--cache-dir', join(settings.cache, 'uv')];
  const env = hostVariables(settings.variables);
  return (await runProgram(await findProgram('uv', settings), args, { env })).exitCode === 0;
}

function isSuperseded(folder: string): boolean {
  return Object.entries(WHEELS).some(
    ([name, { version }]) =>
      folder.startsWith(`${name}-`) && folder.localeCompare(`${name}-${version}`, 'en', { numeric: true }) < 0,
  );
}

/** Gives the bytes that removing a path frees. A file with several links counts once its last link was measured. */
function measurer(): (path: string) => number {
  const linksLeft = new Map<number, number>();
  const measure = (path: string): number => {
    const entry = attempt(() => lstatSync(path));
    if (!entry) return 0;
    if (entry.isDirectory()) return list(path).reduce((sum, name) => sum + measure(join(path, name)), 0);
    const left = (linksLeft.get(entry.ino) ?? entry.nlink) - 1;
    if (left > 0) linksLeft.set(entry.ino, left);
    else linksLeft.delete(entry.ino);
    return left > 0 ? 0 : entry.size;
  };
  return measure;
}

function lockOf(environment: string): string {
  return String(attempt(() => JSON.parse(readFileSync(join(environment, MARKER), 'utf8')).lock));
}

function modified(path: string): number | undefined {
  return attempt(() => lstatSync(path).mtimeMs);
}

function list(folder: string): string[] {
  return attempt(() => readdirSync(folder)) ?? [];
}

/** Other processes change the cache meanwhile. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
