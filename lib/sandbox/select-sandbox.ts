import type { SandboxOptions } from '../../common/contracts/options.js';
import { AutoCoderError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { memoise } from '../programs/index.js';
import { BubblewrapSandbox } from './bubblewrap/bubblewrap-sandbox.js';
import { DockerSandbox } from './docker/docker-sandbox.js';
import type { Sandbox } from './sandbox.js';

const once = memoise<Sandbox>();

/** The backend for the `sandbox` option. For `auto`, AUTOCODER_SANDBOX decides if it is set. */
export function selectSandbox(kind: SandboxOptions['sandbox'], settings: Settings): Promise<Sandbox> {
  const chosen = kind === 'auto' ? settings.variables.AUTOCODER_SANDBOX || 'auto' : kind;
  return once([chosen, settings], async () => {
    switch (chosen) {
      case 'auto':
        return process.platform === 'linux' ? bubblewrapOrDocker(settings) : DockerSandbox.open(settings);
      case 'bubblewrap':
        return BubblewrapSandbox.open(settings);
      case 'docker':
        return DockerSandbox.open(settings);
      case 'kubernetes':
        // Its client library is slow to load.
        return new (await import('./kubernetes/kubernetes-sandbox.js')).KubernetesSandbox(settings);
      default:
        throw new AutoCoderError(
          'setup',
          `There is no "${chosen}" sandbox. Set AUTOCODER_SANDBOX to auto, bubblewrap, docker or kubernetes.`,
        );
    }
  });
}

/** Where neither can run, bubblewrap's error is given, since its cure is the smaller. */
async function bubblewrapOrDocker(settings: Settings): Promise<Sandbox> {
  try {
    return await BubblewrapSandbox.open(settings);
  } catch (error) {
    if (!(error instanceof AutoCoderError)) throw error;
    return DockerSandbox.open(settings).catch(() => Promise.reject(error));
  }
}
