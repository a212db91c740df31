// Compiles the source to dist/, copies the Python packages and the style sheets, and bundles the workflows and
// the quick commands.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: 'inherit' });
for (const folder of ['python', 'activities', 'lib'])
  cpSync(folder, join('dist', folder), { recursive: true, filter: (path) => !/\.ts$|__pycache__/.test(path) });
chmodSync('dist/client/cli/main.js', 0o755);

const workflowsPath = resolve('dist/workflows/index.js');
const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('ERROR') });
writeFileSync('dist/workflow-bundle.js', code);

await import('./bundle-cli.mjs');
