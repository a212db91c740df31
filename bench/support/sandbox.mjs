// The sandbox without Temporal, for the benchmarks that run recorded programs.
import { randomUUID } from 'node:crypto';
import { execute, prepareEnvironment, selectSandbox } from '../../dist/lib/sandbox/index.js';
import { FolderStore } from '../../dist/lib/store/index.js';

/** What the recorded notebooks import most. */
export const NOTEBOOK_IMPORTS = ['pandas', 'scipy.stats', 'sklearn.linear_model', 'matplotlib.pyplot'];

const work = () => ({ id: randomUUID(), signal: new AbortController().signal, abandoned: () => true, variables: {} });

export async function openServices(settings, storeFolder) {
  return { settings, store: new FolderStore(storeFolder), sandbox: await selectSandbox('auto', settings) };
}

/** Builds an environment with the packages. `run` takes the rest of an execution, and gives each step's result. */
export async function openEnvironment(services, packages, options) {
  const { environment, message } = await prepareEnvironment(
    services,
    { packages, systemPackages: [], options },
    work(),
  );
  if (!environment) throw new Error(message);
  return { environment, run: (execution) => execute(services, { environment, options, ...execution }, work()) };
}
