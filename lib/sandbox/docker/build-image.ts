import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { AutoCoderError } from '../../../common/errors.js';
import { listSetting, type Settings } from '../../../common/settings.js';
import * as recipes from '../image/recipe.js';
import { parseReference } from '../image/reference.js';
import type { BuildOutcome } from '../sandbox.js';
import { withScratch } from '../scratch.js';
import { callEngine, type Engine, limitFlags, missingBuilder } from './engine.js';

export async function buildImage(
  engine: Engine,
  recipe: recipes.Recipe,
  settings: Settings,
  signal: AbortSignal,
): Promise<BuildOutcome> {
  const image = `localhost/${recipes.IMAGE_NAME}:${recipe.tag}`;
  if ((await callEngine(engine, ['image', 'inspect', image], signal)).exitCode === 0) return { status: 'ready', image };
  const missing = await missingBuilder(engine, signal);
  if (missing) throw new AutoCoderError('setup', missing);

  const { host } = parseReference(recipe.baseImage);
  const { variables } = settings;
  return withScratch(settings, async (folder) => {
    const context = join(folder, 'context');
    for (const step of recipe.steps) {
      const files = join(context, keyOf(recipe, step));
      await mkdir(files, { recursive: true });
      await copyFile(recipes.INSTALL_SCRIPT, join(files, 'install.py'));
      await writeFile(join(files, 'step.json'), JSON.stringify(step));
    }
    await writeFile(join(context, 'Dockerfile'), dockerfile(recipe));
    await writeFile(join(folder, 'sources.json'), recipes.packageSources(variables));
    const insecure = listSetting(variables, 'AUTOCODER_INSECURE_REGISTRIES')?.includes(host);
    const args = [
      ...['build', '--tag', image, '--secret', `id=sources,src=${join(folder, 'sources.json')}`],
      ...(engine.podman ? ['--layers', '--force-rm', `--tls-verify=${!insecure}`] : ['--progress=plain']),
      ...(variables.AUTOCODER_BUILD_NETWORK ? ['--network', variables.AUTOCODER_BUILD_NETWORK] : []),
      ...limitFlags(engine),
      context,
    ];
    const { exitCode, stdout, stderr } = await callEngine(engine, args, signal);
    return exitCode === 0 ? { status: 'ready', image } : recipes.explainBuild(`${stdout}\n${stderr}`);
  });
}

/** A stage for each step, so that the engine caches each alone. Of a request, only hashes appear in the text. */
function dockerfile(recipe: recipes.Recipe): string {
  const run = (step: recipes.Step, root: string): string =>
    `RUN --mount=type=secret,id=sources --mount=type=bind,source=${keyOf(recipe, step)},target=/run/step ` +
    JSON.stringify(['python3', '-I', '/run/step/install.py', '/run/secrets/sources', '/run/step/step.json', root]);
  const folders = recipe.steps.filter((step) => step.kind !== 'system');
  return [
    `FROM ${recipe.baseImage} AS base`,
    'USER 0',
    'FROM base AS system',
    ...recipe.steps.filter((step) => step.kind === 'system').map((step) => run(step, '/')),
    ...folders.flatMap((step, index) => [
      `FROM ${recipes.buildsFromSource(step) ? 'system' : 'base'} AS step${index}`,
      run(step, '/layer'),
    ]),
    'FROM system',
    ...folders.map((_, index) => `COPY --from=step${index} /layer/ /`),
    `ENV PATH=${recipes.ENVIRONMENT_FOLDER}/bin:$PATH`,
    'ENTRYPOINT []',
    'CMD ["python"]',
  ].join('\n');
}

/** The engine's own cache tells one base image from another. */
function keyOf(recipe: recipes.Recipe, step: recipes.Step): string {
  return recipes.layerKey(recipe, step, '');
}
