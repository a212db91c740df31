// Loading Temporal's client and zod file by file takes as long as a small task runs. A bundle with V8's code cache takes
// a third of that. Node 20 has no code cache for modules, so this file loads the bundle's chunks itself.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

const FOLDER = fileURLToPath(new URL('bundle', import.meta.url));
const requirePackage = createRequire(import.meta.url);
const chunks = new Map<string, { exports: unknown; script: Script }>();

function load(name: string): unknown {
  if (!name.startsWith('./')) return requirePackage(name);
  const filename = join(FOLDER, name);
  let chunk = chunks.get(filename);
  if (!chunk) {
    // V8 ignores a cache that another version of it made.
    const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
    chunk = { exports: {}, script: new Script(Module.wrap(readFileSync(filename, 'utf8')), { filename, cachedData }) };
    chunks.set(filename, chunk);
    chunk.script.runInThisContext()(chunk.exports, load, chunk, filename, dirname(filename));
  }
  return chunk.exports;
}

export function loadBundle(): typeof import('./bundle-entry.js') {
  return load('./bundle-entry.cjs') as typeof import('./bundle-entry.js');
}

/** For the build: keeps the code that has been compiled so far. */
export function writeCodeCache(): void {
  for (const [filename, { script }] of chunks) writeFileSync(`${filename}.cache`, script.createCachedData());
}
