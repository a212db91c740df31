import { existsSync } from 'node:fs';
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { SandboxOptions } from '../../../common/contracts/options.js';
import { AutoCoderError } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import type { Settings } from '../../../common/settings.js';
import { pythonPath } from '../../../common/shipped-python.js';
import { KeyedMutex } from '../image/keyed-mutex.js';
import { assemble, type BaseImage, findLayer, type Layer, pushLayer, readBaseImage } from '../image/layers.js';
import * as recipes from '../image/recipe.js';
import { parseReference } from '../image/reference.js';
import { Repository } from '../image/repository.js';
import type { BuildOutcome, BuildSpec, RunOutcome, Work } from '../sandbox.js';
import { withScratch } from '../scratch.js';
import { listEntries } from './archive.js';
import { ask, type Cluster } from './cluster.js';
import { withJob } from './job.js';
import type { JobPlan } from './job-manifest.js';
import { JobLostError } from './job-state.js';
import type { ClusterSettings } from './settings.js';

interface Build {
  recipe: recipes.Recipe;
  base: BaseImage;
  target: Repository;
  pullSecret: string | undefined;
  /** By key, in the image's order. */
  steps: Map<string, recipes.Step>;
}

/** The registry is asked again after this long, in case it has dropped the image. */
const REMEMBER_MS = 60_000;
const ROUNDS = 3;

/** The worker's own secret goes only to the worker's own registry. */
export function registryFor(
  settings: ClusterSettings,
  image: SandboxOptions['image'] = {},
): { repository: string; secret: string | undefined } {
  const registry = image.registry ?? settings.registry;
  if (!registry) {
    throw new AutoCoderError(
      'setup',
      'The kubernetes sandbox needs a registry for its images. Set image.registry, or AUTOCODER_REGISTRY on the worker.',
    );
  }
  const { host, repository } = parseReference(`${registry.replace(/\/+$/, '')}/${recipes.IMAGE_NAME}`);
  const secret = image.registrySecret ?? (registry === settings.registry ? settings.registrySecret : undefined);
  return { repository: `${host}/${repository}`, secret };
}

export async function openRepository(
  cluster: Cluster,
  image: string,
  name: string | undefined,
  signal: AbortSignal,
): Promise<Repository> {
  const { insecureRegistries: insecureHosts, variables } = cluster.settings;
  const dockerConfig = name === undefined ? undefined : () => readLogins(cluster, name);
  // Pods pull with the Secret too, so one that is missing is reported even where the registry asks for no login.
  await dockerConfig?.();
  return new Repository(parseReference(image), { insecureHosts, variables, dockerConfig, signal });
}

async function readLogins({ core, settings }: Cluster, name: string): Promise<string> {
  const namespace = settings.buildNamespace;
  const secret = await ask(`read the Secret ${namespace}/${name}`, core.readNamespacedSecret({ namespace, name }), 404);
  const encoded = secret?.data?.['.dockerconfigjson'];
  if (!encoded) {
    throw new AutoCoderError(
      'setup',
      `There is no registry Secret ${name} in ${namespace}. Make it with: kubectl create secret docker-registry.`,
    );
  }
  return Buffer.from(encoded, 'base64').toString();
}

/** A Job builds the layers that the registry lacks. The worker pushes them, and puts the image together. */
export class ImageBuilder {
  private readonly known = new Map<string, { image: string; until: number }>();
  private readonly mutex = new KeyedMutex();

  constructor(
    private readonly cluster: Cluster,
    private readonly settings: Settings,
  ) {}

  async build(spec: BuildSpec, work: Work): Promise<BuildOutcome> {
    const recipe = recipes.planRecipe(spec, this.settings.variables);
    if ('status' in recipe) return recipe;
    const { repository, secret } = registryFor(this.cluster.settings, spec.options.image);
    const name = `${repository}:${recipe.tag}`;
    return this.mutex.take(name, work.signal, async () => {
      const known = this.known.get(name);
      if (known && known.until > Date.now()) return { status: 'ready', image: known.image };
      const target = await openRepository(this.cluster, repository, secret, work.signal);
      const outcome = await this.findOrBuild(recipe, target, secret, work);
      if (outcome.status === 'ready') this.known.set(name, { image: outcome.image, until: Date.now() + REMEMBER_MS });
      return outcome;
    });
  }

  /** A worker that shares a Job loses it when the other has pushed the image, or was cancelled. So it looks again. */
  private async findOrBuild(
    recipe: recipes.Recipe,
    target: Repository,
    secret: string | undefined,
    work: Work,
  ): Promise<BuildOutcome> {
    for (let round = 1; ; round++) {
      const found = await target.manifest(recipe.tag);
      if (found) return { status: 'ready', image: `${target.name}@${found.digest}` };
      const { settings } = this.cluster;
      const pullSecret = settings.registrySecret ?? secret;
      const source = await openRepository(this.cluster, recipe.baseImage, pullSecret, work.signal);
      const base = await readBaseImage(source, parseReference(recipe.baseImage).version, settings.architecture);
      const steps = new Map(recipe.steps.map((step) => [recipes.layerKey(recipe, step, base.digest), step]));
      const build = { recipe, base, target, pullSecret, steps };
      try {
        return await withScratch(this.settings, (folder) => this.buildMissing(build, folder, work));
      } catch (error) {
        if (!(error instanceof JobLostError) || round === ROUNDS) throw error;
      }
    }
  }

  private async buildMissing(build: Build, folder: string, work: Work): Promise<BuildOutcome> {
    const { recipe, base, target, steps } = build;
    const keys = [...steps.keys()];
    const cached = await Promise.all(keys.map((key) => findLayer(target, key)));
    const publish = async (layers: Layer[]): Promise<BuildOutcome> => {
      const digest = await assemble(target, recipe.tag, base, layers);
      return { status: 'ready', image: `${target.name}@${digest}` };
    };
    if (cached.every((layer) => layer !== undefined)) return publish(cached);

    // A source build needs the system packages in place, whether or not their layer exists.
    const fromSource = recipe.steps.some(recipes.buildsFromSource);
    const missing = Object.fromEntries([...steps].filter((_, index) => fromSource || !cached[index]));
    const [task, results] = [join(folder, 'task'), join(folder, 'results')];
    await Promise.all([mkdir(results), this.writeTask(task, missing)]);
    const entries = await listEntries({ task });
    return withJob(this.cluster, this.plan(build, Object.values(missing)), work, async (job) => {
      const outcome = await job.finish((await job.start(entries)).endsAt, results);
      if (outcome.limit) throw overLimit(outcome);
      if (outcome.exitCode !== 0) return recipes.explainBuild(outcome.log);
      const layers: Layer[] = [];
      for (const [index, key] of keys.entries()) {
        const layer = cached[index] ?? (await findLayer(target, key));
        if (!layer && !existsSync(join(results, `${key}.json`))) throw new JobLostError('The build left out a layer.');
        layers.push(layer ?? (await pushLayer(target, base, results, key)));
      }
      return publish(layers);
    });
  }

  private async writeTask(task: string, steps: Record<string, recipes.Step>): Promise<void> {
    await mkdir(task);
    await mkdir(join(task, 'autocoder_containers'));
    for (const module of ['__init__', 'install', 'pack_layers']) {
      const path = `autocoder_containers/${module}.py`;
      await copyFile(pythonPath(path), join(task, path));
    }
    await writeFile(join(task, 'sources.json'), recipes.packageSources(this.settings.variables));
    await writeFile(join(task, 'steps.json'), JSON.stringify(steps));
  }

  /** The name follows from the image alone, so every run that needs it finds the same Job. */
  private plan({ recipe, base, target, pullSecret }: Build, steps: recipes.Step[]): JobPlan {
    const { buildNamespace, build } = this.cluster.settings;
    return {
      name: `build-${hashOf([target.name, recipe.tag]).slice(0, 32)}`,
      namespace: buildNamespace,
      image: `${base.repository.name}@${base.digest}`,
      pullSecret,
      command: ['python3', '-m', 'autocoder_containers.pack_layers'],
      envVars: { HOME: '/tmp', PYTHONPATH: '/var/task' },
      secrets: [],
      network: 'open',
      cpu: build.cpu,
      reservedCpu: 0.25,
      memory: build.memory,
      disk: build.disk,
      reservedDisk: build.disk,
      inputBytes: 0,
      deadline: build.timeout,
      scratch: ['/tmp', recipes.ENVIRONMENT_FOLDER],
      asRoot: steps.some((step) => step.kind === 'system'),
    };
  }
}

function overLimit({ limit }: RunOutcome): AutoCoderError {
  const setting = limit === 'time' ? 'TIMEOUT' : limit === 'memory' ? 'MEMORY' : 'DISK';
  return new AutoCoderError('setup', `The image build ran out of ${limit}. Raise AUTOCODER_BUILD_${setting}.`);
}
