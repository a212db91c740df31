import type { SandboxOptions } from '../../../common/contracts/options.js';
import { AutoCoderError } from '../../../common/errors.js';
import type { Finding } from '../../../common/finding.js';
import type { Settings } from '../../../common/settings.js';
import { KeyedMutex } from '../image/keyed-mutex.js';
import { IMAGE_NAME, imagePythonVersion, planRecipe } from '../image/recipe.js';
import type { BuildOutcome, BuildSpec, RunOutcome, RunSpec, Sandbox, Work } from '../sandbox.js';
import { withScratch } from '../scratch.js';
import { buildImage } from './build-image.js';
import { type Engine, findEngine, missingBuilder } from './engine.js';
import { runContainer } from './run-container.js';

/** Containers of Docker or Podman, on the worker's own machine. */
export class DockerSandbox implements Sandbox {
  readonly kind = 'docker';
  private readonly mutex = new KeyedMutex();

  private constructor(
    private readonly settings: Settings,
    private readonly engine: Engine,
  ) {}

  /** Throws, with the cure, where no engine runs. */
  static async open(settings: Settings): Promise<DockerSandbox> {
    return new DockerSandbox(settings, await findEngine(settings.variables));
  }

  async pythonVersion(options: SandboxOptions): Promise<string> {
    return imagePythonVersion(this.settings.variables, options.image.pythonVersion);
  }

  async build(spec: BuildSpec, { signal }: Work): Promise<BuildOutcome> {
    const recipe = planRecipe(spec, this.settings.variables);
    if ('status' in recipe) return recipe;
    return this.mutex.take(recipe.tag, signal, () => buildImage(this.engine, recipe, this.settings, signal));
  }

  async run(spec: RunSpec, work: Work): Promise<RunOutcome> {
    if (spec.image.replace(/:[0-9a-f]{64}$/, ':') !== `localhost/${IMAGE_NAME}:`) {
      throw new AutoCoderError('bad_input', `${spec.image} is not an image that the docker sandbox built.`);
    }
    return withScratch(this.settings, (scratch) => runContainer(this.engine, spec, scratch, work));
  }

  async examine(): Promise<Finding[]> {
    const missing = await missingBuilder(this.engine);
    if (missing) return [{ part: 'sandbox', status: 'broken', detail: missing }];
    const { title, rootless, limitsMemory } = this.engine;
    const detail = `${title}${rootless ? ', rootless' : ''}`;
    if (limitsMemory) return [{ part: 'sandbox', status: 'ok', detail }];
    const cure = 'cannot limit memory. Use cgroups v2, with the memory controller delegated to your user.';
    return [{ part: 'sandbox', status: 'warning', detail: `${detail} ${cure}` }];
  }
}
