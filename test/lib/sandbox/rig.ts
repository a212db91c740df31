import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { sandboxOptionsSchema } from '../../../common/contracts/options.js';
import { readSettings } from '../../../common/settings.js';
import { BubblewrapSandbox } from '../../../lib/sandbox/bubblewrap/bubblewrap-sandbox.js';
import { prepareEnvironment } from '../../../lib/sandbox/environment/prepare-environment.js';
import { execute } from '../../../lib/sandbox/execute.js';
import { FolderStore } from '../../../lib/store/folder-store.js';

/** The value of TEST_SECRET. A backend with secrets of its own must be given it beforehand. */
export const SECRET = 'sk-9f2Qx7"Lm/4+Zr8 Tv\\1Kd';

export const program = (name: string) => readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');

export function work(signal = new AbortController().signal) {
  return { id: randomUUID(), signal, abandoned: () => true, variables: { TEST_SECRET: SECRET, TEST_KEY: 'unnamed' } };
}

export const fields = (types: Record<string, string>) =>
  Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));

/** A step of misbehave.py. */
export const act = (name: string, ...args: string[]) => ({ kind: 'script', inputs: {}, args: [name, ...args] });

/** An environment in a backend, and a way to run steps in it. */
export async function rig({ sandbox, settings, options: base = {} }, storeFolder: string, packages: string[] = []) {
  const services = { sandbox, settings, store: new FolderStore(storeFolder) };
  const options = (more = {}) => sandboxOptionsSchema.parse({ ...base, ...more });
  const prepared = await prepareEnvironment(services, { packages, systemPackages: [], options: options() }, work());
  if (prepared.status === 'failed') throw new Error(prepared.message);
  const { environment } = prepared;
  const defaults = { environment, signature: { inputs: {}, outputs: {} }, preload: [] };
  return {
    ...services,
    environment,
    options,
    run: (steps, { signal, ...more } = {}) =>
      execute(
        services,
        {
          ...defaults,
          files: { 'solution.py': program('misbehave.py') },
          steps,
          ...more,
          options: options(more.options),
        },
        work(signal),
      ),
  };
}

/** The same for bubblewrap, with these settings besides the test run's own. */
export async function localRig(storeFolder: string, packages: string[] = [], variables = {}) {
  const settings = readSettings({ ...process.env, ...variables });
  return rig({ settings, sandbox: await BubblewrapSandbox.open(settings) }, storeFolder, packages);
}
