// The first step: read the user's files, and make of them a spec that the loop's steps can take.
import { posix } from 'node:path';
import type { DebugInput, DebugOutcome } from '../../common/contracts/debug.js';
import type { Options } from '../../common/contracts/options.js';
import { requestSchema } from '../../common/contracts/request.js';
import { NO_USAGE } from '../../common/contracts/usage.js';
import { fileValueSchema, type Ref } from '../../common/contracts/values.js';
import { hashOf } from '../../common/hash.js';
import { analyzeTests } from '../../lib/analysis/index.js';
import { packagesFor } from '../../lib/sandbox/index.js';
import { getWholeRecord } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { profile } from '../generate/profile.js';
import { readSample } from '../generate/samples.js';
import { packagesOf } from '../loop/packages.js';
import { loadSpec } from '../loop/task-spec.js';
import { hasDocstring } from './outline.js';
import { type DebugSpec, needsAlias, ownNames, type Project, readPython } from './project.js';
import { briefOf, exceptionIn } from './prompts.js';
import { lockOf, readyTask } from './saved-task.js';

const TABLE = /\.(csv|tsv|xlsx?|parquet|jsonl|ndjson)$/i;
const TABLE_TOKENS = 6000;

export interface Prepared {
  job: Ref;
  source: string;
  /** What the modules that come along need. */
  packages: string[];
  /** The names that the user's own modules would have as packages. */
  ownPackages: string[];
  hasDocstring: boolean;
  /** The class of the exception in the user's error. */
  reported?: string;
  searchable: boolean;
  /** The result of an identical request. */
  cached?: DebugOutcome;
}

async function describeTables(dependencies: Dependencies, { files, task }: Project, options: Options): Promise<string> {
  const inputs = Object.entries(task?.inputs ?? {}).flatMap(([name, value]): [string, Ref][] => {
    const file = fileValueSchema.safeParse(value).data;
    return file ? [[name + posix.extname(file.name), file.blob]] : [];
  });
  const tables = [...Object.entries(files), ...inputs].filter(([path]) => TABLE.test(path));
  if (tables.length === 0) return '';
  const detail = { ...options, maxTokens: TABLE_TOKENS, input: 'tables' };
  return (await readSample(dependencies, { name: 'tables', files: Object.fromEntries(tables) }, detail)).context;
}

export async function prepareDebug(dependencies: Dependencies, input: DebugInput): Promise<Prepared> {
  const { store, settings, policy } = dependencies;
  const { docs, options, task: saved, ...given } = input;
  policy.checkOptions(options);
  const read = async (paths: string[]): Promise<[string, string][]> =>
    Promise.all(paths.map(async (path) => [path, (await readPython(store, given.files, path)).text]));
  const source = await readPython(store, given.files, given.script);
  const [tests, modules] = await Promise.all([read(given.tests), read(given.modules)]);

  const home = given.home ?? posix.dirname(given.script);
  const plainTests: string[] = [];
  for (const [path, text] of tests) {
    const { tests: found, syntaxError } = await analyzeTests(settings, text);
    if (found.length === 0 && !syntaxError) plainTests.push(path);
  }
  const aliased = tests.some(([, text]) => needsAlias(given, home, text));
  const task = saved && (await readyTask(dependencies, saved));
  const project: Project = { ...given, home, plainTests, aliased, task };

  // Under privacy, what only the tests import is as private as they are.
  const isHidden = (path: string): boolean => options.privacy && /(^|\/)(conftest\.py|tests?\/|test_)/.test(path);
  const shown = Object.fromEntries(modules.filter(([path, text]) => text.trim() && !isHidden(path)));
  const material = { source, modules: shown, tables: await describeTables(dependencies, project, options) };
  const request = requestSchema.parse({
    prompt: briefOf(project, material, options.privacy),
    tests: tests.map(([, text]) => text).join('\n\n') || undefined,
    docs,
    saved: saved && lockOf(saved),
    options,
  });
  const profiled = await profile(dependencies, request);
  const base = await loadSpec(store, profiled.job);
  const resultKey = base.resultKey && `results/${hashOf([base.resultKey, project])}`;
  const known = resultKey && options.cache === 'auto' && (await getWholeRecord<DebugOutcome>(store, resultKey));
  const needs = await Promise.all([...tests, ...modules].map(([, text]) => packagesOf(settings, text)));
  return {
    job: await store.put(JSON.stringify({ ...base, resultKey, script: given.script, project } satisfies DebugSpec)),
    source: source.text,
    packages: needs.flat(),
    ownPackages: packagesFor(ownNames(project)),
    hasDocstring: hasDocstring(source.text),
    reported: exceptionIn(given.error),
    searchable: profiled.searchable,
    cached: known ? { ...known, cached: true, usage: { ...NO_USAGE, totalTokens: 0, steps: {} } } : undefined,
  };
}
