// What an environment's image is made of, whichever backend builds it.

import { AutoCoderError, TransientError } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import { listSetting, type Variables } from '../../../common/settings.js';
import { pythonPath } from '../../../common/shipped-python.js';
import { clip } from '../../../common/text.js';
import { proxyVariables, trustedCertificates } from '../../network/index.js';
import { indexUrl, withoutCredentials } from '../../programs/index.js';
import { isSystemPackageName, lockedPins } from '../environment/requirements.js';
import { sourceBuilds } from '../environment/uv.js';
import type { BuildOutcome, BuildSpec } from '../sandbox.js';

/** Each step is one layer, and depends on the base image alone, so adding a package leaves the others as they are. */
export type Step =
  | { kind: 'system'; names: string[] }
  | { kind: 'python'; python: string }
  | { kind: 'packages'; python: string; requirements: string[]; fromSource: boolean };

export interface Recipe {
  baseImage: string;
  steps: Step[];
  /** The hash of all the above. */
  tag: string;
}

type Failure = Extract<BuildOutcome, { status: 'failed' }>;

export const INSTALL_SCRIPT = pythonPath('autocoder_containers/install.py');
/** Where `install.py` puts the environment. */
export const ENVIRONMENT_FOLDER = '/opt/autocoder';
export const IMAGE_NAME = 'autocoder-environment';

/** Raise it when the same steps start to give other layers. */
const RECIPE_VERSION = 1;
/** Container runtimes stop at about 125 layers. */
const MAX_PACKAGE_LAYERS = 80;
const CULPRIT =
  /(?:Unable to locate package|No matching distribution found for) ([\w.+-]+)|Package '(\S+)' has no inst/g;

export function imagePythonVersion(variables: Variables, chosen?: string): string {
  const version = chosen ?? (variables.AUTOCODER_IMAGE_PYTHON || '3.12');
  if (/^3\.\d{2}$/.test(version)) return version;
  throw new AutoCoderError('setup', `"${version}" is not a Python version for images. Write one such as 3.12.`);
}

export function baseImageFor(variables: Variables, pythonVersion: string): string {
  const pattern = variables.AUTOCODER_BASE_IMAGE || 'docker.io/library/python:{python}-slim';
  return pattern.replaceAll('{python}', imagePythonVersion(variables, pythonVersion));
}

export function planRecipe(spec: BuildSpec, variables: Variables): Recipe | Failure {
  const wrong = spec.systemPackages.find((name) => !isSystemPackageName(name));
  if (wrong !== undefined) {
    return {
      status: 'failed',
      message: `${JSON.stringify(wrong)} is not the name of a Debian package.`,
      packages: [wrong],
    };
  }
  const python = spec.pythonVersion;
  const allowed = new Set(sourceBuilds(spec.options));
  const pins = lockedPins(spec.lock);
  const built = pins.filter(({ name }) => allowed.has(name));
  const wheels = pins.filter(({ name }) => !allowed.has(name)).map(({ line }) => line);
  const groups = [...wheels.slice(0, MAX_PACKAGE_LAYERS).map((one) => [one]), wheels.slice(MAX_PACKAGE_LAYERS)];
  const steps: Step[] = [
    { kind: 'system', names: [...new Set(spec.systemPackages)].sort() },
    { kind: 'python', python },
    ...groups.map((requirements): Step => ({ kind: 'packages', python, requirements, fromSource: false })),
    { kind: 'packages', python, requirements: built.map(({ line }) => line), fromSource: true },
  ];
  const recipe = { baseImage: baseImageFor(variables, python), steps: steps.filter(hasWork) };
  return { ...recipe, tag: hashOf([RECIPE_VERSION, recipe]) };
}

function hasWork(step: Step): boolean {
  return step.kind === 'python' || (step.kind === 'system' ? step.names : step.requirements).length > 0;
}

export function buildsFromSource(step: Step): boolean {
  return step.kind === 'packages' && step.fromSource;
}

/**
 * The name of a step's layer, on one exact base image. A source build runs the package's own code, which could change
 * the layers built beside it, so such an image shares none with others.
 */
export function layerKey(recipe: Recipe, step: Step, baseDigest: string): string {
  return hashOf([RECIPE_VERSION, baseDigest, step, recipe.steps.some(buildsFromSource) && recipe.tag]);
}

/** The content of `sources.json`. It may hold passwords, so it reaches a build as a file and stays out of layers. */
export function packageSources(variables: Variables): string {
  const apt = listSetting(variables, 'AUTOCODER_APT_SOURCES') ?? [];
  return JSON.stringify({
    index: indexUrl(variables),
    apt,
    proxies: proxyVariables(variables),
    certificates: trustedCertificates(variables),
  });
}

/** Reads a failed build's log. Only a fault of the packages is returned, for the model to mend. */
export function explainBuild(log: string): Failure {
  const line = /autocoder-fault (\{.*\})/.exec(log)?.[1];
  const fault = line ? (JSON.parse(line) as { kind: string; message: string }) : { kind: 'unknown', message: log };
  const message = withoutCredentials(clip(fault.message.trim(), 3000));
  if (fault.kind === 'packages') {
    const packages = [...message.matchAll(CULPRIT)].flatMap((match) => match[1] ?? match[2] ?? []);
    return { status: 'failed', message: `The packages could not be installed.\n${message}`, packages };
  }
  if (fault.kind === 'index') {
    throw new AutoCoderError(
      'setup',
      'The image build could not use the package index. Check the credentials in AUTOCODER_INDEX_URL, and for a ' +
        `private certificate set SSL_CERT_FILE.\n${message}`,
    );
  }
  if (fault.kind === 'network') {
    throw new TransientError(
      'setup',
      'The image build could not reach a package index. If this lasts, check AUTOCODER_INDEX_URL, ' +
        `AUTOCODER_APT_SOURCES and the network that builds have.\n${message}`,
    );
  }
  throw new (fault.kind === 'setup' ? AutoCoderError : TransientError)(
    'setup',
    `The image build failed. AUTOCODER_BASE_IMAGE must be within reach, with sh, python3 and pip 22.3 or later.\n${message}`,
  );
}
