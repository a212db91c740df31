// Bundles the commands of client/cli/bundle-entry.ts from dist/, and writes their code cache.
import { rmSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { build } from 'rolldown';
import { loadBundle, writeCodeCache } from '../dist/client/cli/load-bundle.js';

const FOLDER = 'dist/client/cli/bundle';
/** Packages that every run loads. Any other stays in node_modules, and is loaded from there if it is needed. */
const BUNDLED = /^(zod|commander|diff|picocolors|picomatch|@temporalio\/(client|common|proto|envconfig))(\/|$)/;
const isOurs = (path) => relative('.', path).startsWith('dist');

/** A module finds other files by its own address, so it keeps the one that it has outside the bundle. */
const keepAddresses = {
  name: 'keep-addresses',
  transform(code, path) {
    if (!isOurs(path)) return null;
    const file = `require('node:path').join(__dirname, ${JSON.stringify(relative(FOLDER, path))})`;
    return code.replaceAll('import.meta.url', `require('node:url').pathToFileURL(${file}).href`);
  },
};

rmSync(FOLDER, { recursive: true, force: true });
await build({
  input: 'dist/client/cli/bundle-entry.js',
  platform: 'node',
  logLevel: 'silent',
  plugins: [keepAddresses],
  external: (id, importer) => isOurs(importer ?? '') && !id.startsWith('.') && !isAbsolute(id) && !BUNDLED.test(id),
  output: {
    format: 'cjs',
    dir: FOLDER,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name].cjs',
    dynamicImportInCjs: false,
  },
});
await Promise.all(['run', 'batch'].map(loadBundle().load));
writeCodeCache();
