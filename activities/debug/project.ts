// The user's script among its files, and how it is laid out in a sandbox.
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { DebugInput } from '../../common/contracts/debug.js';
import type { Environment, Step } from '../../common/contracts/execution.js';
import type { Ref } from '../../common/contracts/values.js';
import { readSourceFile, type SourceFile } from '../../common/source-file.js';
import { isStandardLibrary } from '../../lib/sandbox/index.js';
import { readJson, type Store } from '../../lib/store/index.js';
import type { TaskSpec } from '../loop/task-spec.js';
import type { Setup } from '../run-steps.js';
import type { ReadyTask } from './saved-task.js';
import { template } from './templates.js';

const PLAIN_TESTS = 'plain_assertions.py';

export interface Project extends Omit<DebugInput, 'docs' | 'options' | 'task'> {
  task?: ReadyTask;
  home: string;
  /** Those of `tests` that define no test, and are run from top to bottom. */
  plainTests: string[];
  /** Whether the user's tests know the script as `solution`. */
  aliased: boolean;
}

/** The loop's own steps read it as any other spec. */
export interface DebugSpec extends TaskSpec {
  script: string;
  project: Project;
}

export function loadDebugSpec(store: Store, ref: Ref): Promise<DebugSpec> {
  return readJson<DebugSpec>(store, ref);
}

export async function readPython(store: Store, files: DebugInput['files'], path: string): Promise<SourceFile> {
  return readSourceFile(await buffer(await store.read(files[path] as Ref)));
}

/** Both are paths in the project. */
export function relative(from: string, to: string): string {
  return posix.relative(`/${from}`, `/${to}`) || '.';
}

export function dottedName({ home, script }: Project): string {
  return relative(home, script)
    .replace(/(\/__init__)?\.py$/, '')
    .replaceAll('/', '.');
}

/** The name by which tests import the script: its own, if `import` can take it. */
export function importName(project: Project): string {
  const name = dottedName(project);
  const fits = /^([A-Za-z_]\w*\/)*(?!__main__)[A-Za-z_]\w*\.py$/.test(relative(project.home, project.script));
  return fits && !isStandardLibrary(name) ? name : 'solution';
}

/** Every name that could mean one of the user's modules, so that none is taken for a package to install. */
export function ownNames({ files }: Pick<Project, 'files'>): string[] {
  const paths = Object.keys(files).filter((path) => path.endsWith('.py'));
  return [...new Set(paths.flatMap((path) => path.slice(0, -3).split('/')))];
}

/** Whether `source` imports a `solution` that only an alias can provide. */
export function needsAlias({ files }: Pick<Project, 'files'>, home: string, source: string): boolean {
  return /^\s*(from|import) solution\b/m.test(source) && !Object.hasOwn(files, posix.join(home, 'solution.py'));
}

export function aliasOf({ home, script }: Project): string {
  return template('load_as_solution', { script: relative(home, script) });
}

/** The project, with `script` as the script's content. */
export function setupOf({ project, request }: DebugSpec, environment: Environment, script: Ref): Setup {
  return {
    environment,
    options: request.options,
    signature: project.task?.signature ?? { inputs: {}, outputs: {} },
    folder: { ...project.files, [project.script]: script },
    cwd: project.cwd === '.' ? undefined : project.cwd,
    files: {},
    preload: [],
  };
}

export function runStep(project: Project): Step {
  const { script, args, home, asModule, stdin } = project;
  if (!asModule && !stdin) return { kind: 'script', inputs: project.task?.inputs ?? {}, script, args };
  const folder = asModule ? home : posix.dirname(script);
  const launcher = posix.join(folder, '.launch.py');
  const values = {
    module: asModule ? dottedName(project) : '',
    script: relative(folder, script),
    stdin: stdin ? relative(folder, stdin) : '',
  };
  return { kind: 'script', inputs: {}, script: launcher, args, files: { [launcher]: template('launch', values) } };
}

function pytest({ request, project }: DebugSpec, paths: string[], own: Record<string, string>): Step {
  const { timeout } = request.options;
  const folders = [...new Set([project.home, posix.dirname(project.script)])].map((path) => JSON.stringify(path));
  const files = { ...own, 'pytest.ini': `[pytest]\npythonpath = ${folders.join(' ')}\n` };
  const { inputs = {}, lacking = [], otherSamples = [] } = project.task ?? {};
  return {
    kind: 'pytest',
    paths,
    files,
    inputs,
    lacking: [...lacking, ...otherSamples],
    testTimeout: timeout,
    timeout: 3 * timeout,
  };
}

export function userTestsStep(spec: DebugSpec): Step | undefined {
  const { tests, plainTests, aliased, home } = spec.project;
  if (tests.length === 0) return undefined;
  return pytest(spec, [...new Set(tests.map((path) => (plainTests.includes(path) ? PLAIN_TESTS : path)))], {
    ...(plainTests.length > 0 && { [PLAIN_TESTS]: template('plain_tests', { files: plainTests }) }),
    ...(aliased && { [posix.join(home, 'solution.py')]: aliasOf(spec.project) }),
  });
}

/** Tests that we write stand in the folder that the script is imported from. */
export function suiteStep(spec: DebugSpec, source: string): Step {
  let path = posix.join(spec.project.home, 'test_regression.py');
  while (Object.hasOwn(spec.project.files, path)) path = path.replace(/\.py$/, '_new.py');
  return pytest(spec, [path], { [path]: source });
}
