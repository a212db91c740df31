// A saved task's script is debugged as the task runs it: with its inputs, its reader, its lock and its tests.
import { realpath } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import type { DebugInput } from '../../common/contracts/debug.js';
import { isContent, parseScalar } from '../../common/contracts/scalars.js';
import type { Fields } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { type Contents, definitionOf, editedFiles, readContents } from '../../lib/saved-task/index.js';
import type { Store } from '../../lib/store/index.js';
import { readSource } from '../generate/request.js';
import { differing, triedValues } from '../saved/request.js';
import type { AnyValues } from '../types.js';
import { encodeValues } from '../values/values.js';
import { type Given, type Layout, locateTests } from './gather.js';
import { isFile, isWithin } from './paths.js';

export interface TaskScript {
  /** The script's real path. */
  path: string;
  contents: Contents;
}

/** Undefined for any other script. */
export async function taskAround(file: string): Promise<TaskScript | undefined> {
  const path = await realpath(file).catch(() => '');
  const manifest = join(dirname(path), 'task.json');
  if (basename(path) !== 'solution.py' || !isFile(manifest)) return undefined;
  if (!(await readSource('The task', manifest)).includes('"formatVersion"')) return undefined;
  return { path, contents: await readContents(dirname(path)) };
}

/** The script's arguments as the task's inputs. A path with no flag is the only file input. */
function inputsOf(fields: Fields, args: string[]): AnyValues {
  const files = Object.keys(fields).filter((name) => isContent(fields[name] ?? { type: 'json' }));
  const values: AnyValues = {};
  for (const words = [...args]; words.length > 0; ) {
    const word = words.shift() ?? '';
    const [, flag, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const [name = '', text] = flag ? [flag, attached ?? words.shift()] : [files.length === 1 ? files[0] : '', word];
    const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (!field || text === undefined) {
      const known = Object.keys(fields).join(', ') || 'none';
      throw new AutoCoderError(
        'bad_input',
        `${word}: a saved task takes --input NAME=VALUE, and its inputs are: ${known}.`,
      );
    }
    values[name] = isContent(field) ? text : parseScalar(`Input "${name}"`, field, text);
  }
  return values;
}

export async function gatherTask(store: Store, { path, contents }: TaskScript, given: Given): Promise<Layout> {
  if (given.stdin || given.files.length > 0)
    throw new AutoCoderError(
      'bad_input',
      'A saved task gets no standard input and no files but its inputs. Use --input.',
    );
  const task = await definitionOf(store, contents);
  const folder = dirname(path);
  const files: DebugInput['files'] = { 'solution.py': await store.putFile(path) };
  const own = ['test_solution.py', 'test_user.py'].filter((name) => contents.files[name]?.trim());
  const paths = await Promise.all(given.tests.filter((test) => !test.includes('\n')).map(locateTests));
  const others = paths.flat().filter((test) => !(dirname(test) === folder && own.includes(basename(test))));
  for (const name of own) files[name] = await store.putFile(join(folder, name));
  const sources = [
    ...given.tests.filter((test) => test.includes('\n')),
    ...(await Promise.all(others.map((test) => readSource('The tests', test)))),
  ];
  for (const [index, source] of sources.entries()) files[`test_given_${index + 1}.py`] = await store.put(source);

  const values = await encodeValues(store, 'Input', task.inputs, inputsOf(task.inputs, given.args), task.contracts);
  const { request, inputs, outputs, contracts, environment, trial } = task;
  return {
    files,
    script: 'solution.py',
    label: isWithin(process.cwd(), path) ? relative(process.cwd(), path) : 'solution.py',
    ...{ asModule: false, cwd: '.', args: [], modules: [], leftBehind: { files: [], variables: [] } },
    tests: Object.keys(files).filter((name) => name !== 'solution.py'),
    task: {
      ...{ prompt: request.prompt, inputs, outputs, contracts, environment },
      values: { ...triedValues(task), ...values } as NonNullable<DebugInput['task']>['values'],
      edited: editedFiles(contents),
      otherSamples: differing(trial?.samples, values),
    },
  };
}
