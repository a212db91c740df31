// A sandbox backend in the test's own process. On Kubernetes it has only the rights of the worker's service account.
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import { sandboxOptionsSchema } from '../../../common/contracts/options.js';
import { readSettings } from '../../../common/settings.js';
import { prepareEnvironment } from '../../../lib/sandbox/environment/prepare-environment.js';
import { selectSandbox } from '../../../lib/sandbox/select-sandbox.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { work } from '../../lib/sandbox/rig.js';
import { BUILD_NETWORK, ENGINE, HOST } from './settings.js';

/** Each call stands for another worker. */
export async function backend(kind: 'kubernetes' | 'docker' | 'auto', tmp, variables = {}) {
  const settings = readSettings({
    ...process.env,
    ...inject('imageSettings'),
    KUBECONFIG: inject('kubeconfig'),
    AUTOCODER_HOME: tmp.folder(),
    AUTOCODER_KUBERNETES_PATIENCE: '5s',
    AUTOCODER_DOCKER: ENGINE,
    AUTOCODER_BUILD_NETWORK: BUILD_NETWORK,
    ...variables,
  });
  const sandbox = await selectSandbox(kind, settings);
  const services = { settings, sandbox, store: new FolderStore(settings.store) };
  return {
    ...services,
    prepare: (packages: string[] = [], systemPackages: string[] = [], options = {}, activity = work()) =>
      prepareEnvironment(
        services,
        { packages, systemPackages, options: sandboxOptionsSchema.parse(options) },
        activity,
      ),

    /** A run of one function of programs/actions.py, with no harness. */
    spec(image: string, action: string[], options = {}, deadline = 120) {
      const root = tmp.folder();
      const [inputs, task, results] = ['inputs', 'task', 'results'].map((name) => join(root, name));
      for (const folder of [inputs, task, results]) mkdirSync(folder);
      writeFileSync(join(task, 'actions.py'), readFileSync(new URL('../programs/actions.py', import.meta.url)));
      const command = ['python', '/var/task/actions.py', ...action];
      return { image, command, inputs, task, results, deadline, options: sandboxOptionsSchema.parse(options) };
    },
  };
}

/** An HTTP server that pods can reach, for one test. Gives its `host:port`. */
export async function serveToPods(listener: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, HOST), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `${HOST}:${server.address().port}`;
}
