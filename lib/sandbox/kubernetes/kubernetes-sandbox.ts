import type { SandboxOptions } from '../../../common/contracts/options.js';
import { AutoCoderError } from '../../../common/errors.js';
import type { Finding } from '../../../common/finding.js';
import { hashOf } from '../../../common/hash.js';
import type { Settings } from '../../../common/settings.js';
import { imagePythonVersion } from '../image/recipe.js';
import type { BuildOutcome, BuildSpec, RunOutcome, RunSpec, Sandbox, Work } from '../sandbox.js';
import { hashEntries, listEntries } from './archive.js';
import { type Cluster, connect } from './cluster.js';
import { examineCluster } from './examine.js';
import { ImageBuilder, registryFor } from './image-builder.js';
import { withJob } from './job.js';
import type { JobPlan } from './job-manifest.js';
import { requireDenyAll } from './network-policy.js';

export class KubernetesSandbox implements Sandbox {
  readonly kind = 'kubernetes';
  private readonly cluster: Cluster;
  private readonly builder: ImageBuilder;

  constructor(private readonly settings: Settings) {
    this.cluster = connect(settings.variables);
    this.builder = new ImageBuilder(this.cluster, settings);
  }

  async pythonVersion(options: SandboxOptions): Promise<string> {
    return imagePythonVersion(this.settings.variables, options.image.pythonVersion);
  }

  build(spec: BuildSpec, work: Work): Promise<BuildOutcome> {
    return this.builder.build(spec, work);
  }

  async run(spec: RunSpec, work: Work): Promise<RunOutcome> {
    const { settings } = this.cluster;
    const { resources, envVars, secrets, blockNetwork } = spec.options;
    const { repository, secret } = registryFor(settings, spec.options.image);
    if (spec.image.replace(/@sha256:[0-9a-f]{64}$/, '@') !== `${repository}@`) {
      throw new AutoCoderError('bad_input', `${spec.image} is not an image of ${repository}, named by its digest.`);
    }
    const [entries] = await Promise.all([
      listEntries({ inputs: spec.inputs, task: spec.task }),
      requireDenyAll(this.cluster),
    ]);
    const plan: JobPlan = {
      name: `run-${hashOf(work.id).slice(0, 32)}`,
      namespace: settings.runNamespace,
      image: spec.image,
      pullSecret: secret,
      command: spec.command,
      envVars,
      secrets,
      network: blockNetwork ? 'blocked' : 'open',
      cpu: resources.cpu,
      memory: resources.memory,
      disk: resources.disk,
      inputBytes: entries.reduce((sum, { size = 0 }) => sum + size + 4096, 0),
      inputHash: await hashEntries(entries),
      deadline: spec.deadline,
      scratch: ['/tmp', '/var/outputs'],
    };
    return withJob(this.cluster, plan, work, async (job) => {
      const { endsAt } = await job.start(entries, blockNetwork ? settings.canary : undefined);
      return job.finish(endsAt, spec.results);
    });
  }

  examine(): Promise<Finding[]> {
    return examineCluster(this.cluster, this.settings.variables);
  }
}
