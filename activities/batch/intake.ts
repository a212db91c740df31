// Reads one file, and finds the version of the task that fits it.
import { basename } from 'node:path';
import type { ColumnType, Mapping, ReadOptions, TableContract } from '../../common/contracts/tables.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { Watch } from '../../lib/baseline/index.js';
import type { Row, Shape } from '../../lib/batch-folder/index.js';
import { type Input, nameKey, readInput, type Source, shapeOf, type Table } from '../../lib/tables/index.js';
import { cancellation } from '../runtime.js';
import type { BatchSpec, Runnable } from './batch-spec.js';
import { withCures } from './cures.js';

/** The columns of every file that is handed over byte for byte. */
const RAW = 'raw';
const KINDS: Partial<Record<ColumnType, ColumnType>> = { int: 'float' };
const ENOUGH_ROWS = 1000;

export type Intake =
  { version: Runnable; input: Input; watch: Watch } | Pick<Row, 'status' | 'error' | 'cause' | 'shape'>;

/** The columns of the sample that a version was generated from. */
export function columnsOf({ task, columns }: Runnable, each: string): string {
  const contract = task.contracts[each];
  return columns ?? (contract ? shapeOf(contract) : RAW);
}

/** A message about one file, without the file's name, its cells and its line numbers. */
export function causeOf(message: string, name: string): string {
  const bare = message.startsWith(name) ? message.slice(name.length).replace(/^(, [^:]*)?: /, '') : message;
  const [first = ''] = bare.replace(/"[^"\n]*"/g, '"…"').split(/(?<=\.) |\n/);
  return (first.charAt(0).toUpperCase() + first.slice(1)).replace(/\b(line|row|record)s? \d+/g, '$1 …').slice(0, 200);
}

/** A good sample reads without doubt, has values in every column, shows decimals and blanks, and has many rows. */
function shapeFor(table: Table, doubts: number): Shape {
  const { columns, rows } = table;
  const telling = columns.filter(({ type, nulls }) => type === 'float' || nulls > 0).length;
  const empty = columns.filter(({ type }) => type === 'empty').length;
  const kinds = columns.map(({ name, type }) => `${name.toLowerCase()}:${KINDS[type] ?? type}`).sort();
  return {
    columns: shapeOf(table),
    kinds: hashOf(kinds).slice(0, 16),
    merit: doubts + empty > 0 ? -(100 * doubts + empty) : telling + Math.min(rows, ENOUGH_ROWS) / (ENOUGH_ROWS + 1),
  };
}

const lines = (...texts: (string | undefined)[]): string => texts.filter(Boolean).join('\n');

function drifted(error: string, cure: string, name: string, shape?: Shape): Intake {
  const difference = error.replace(`${name} does not fit the task. `, '');
  const cause = difference.replace(/ but here it has .*?(?= Column "|$)/g, ' but not here.').slice(0, 400);
  const mapping = cure.split('\n').findLast((line) => /run: autocoder map (?!.* --column )/.test(line));
  return { status: 'drifted', error: lines(error, cure), cause: lines(cause, mapping), shape };
}

/** How to read a file that no version fits: as the task's sample was, in all that does not depend on its layout. */
export function readOptionsOf({ request: { each, task, request, read } }: BatchSpec): ReadOptions {
  const { decimal: _, dateOrder: __, sheet: ___, textColumns: ____, ...lasting } = task?.contracts[each]?.read ?? {};
  return { ...lasting, ...(task ?? request)?.inputs[each]?.read, ...read };
}

export async function intake(spec: BatchSpec, file: string, path: string, scratch: string): Promise<Intake> {
  const { each, task } = spec.request;
  const name = basename(file);
  const options = readOptionsOf(spec);
  const source: Source = { path, name, read: options, input: each };
  const read = (contract?: TableContract, problems?: string[], watch?: Watch): Promise<Input> =>
    readInput(source, { scratch, contract, watcher: watch?.table(each), signal: cancellation() }, problems);

  let drift: string | undefined;
  let cure = '';
  const tryVersion = async (version: Runnable): Promise<Intake | undefined> => {
    const watch = new Watch(version.task);
    const input = await read(version.task.contracts[each], undefined, watch);
    if (input.cure && !drift) cure = withCures(spec, input.cure, file, version.name);
    drift ??= input.drift;
    return input.drift ? undefined : { version, input, watch };
  };
  const [given, ...later] = task ? spec.versions : [undefined, ...spec.versions];
  const fitted = given && (await tryVersion(given));
  if (fitted) return fitted;

  const doubts: string[] = [];
  const { table } = await read(undefined, doubts).catch((error: unknown) => {
    if (drift && error instanceof AutoCoderError) return { table: undefined };
    throw error;
  });
  if (!table && drift) return drifted(drift, cure, name);
  if (!table && !options.raw && options.format !== 'text') {
    const cure = 'To use one script for files of any kind, set --read raw (SDK: read: { raw: true }).';
    throw new AutoCoderError('bad_input', `${name}: it is not a table, so it has no columns to group it by. ${cure}`);
  }
  const shape = table ? shapeFor(table, doubts.length) : { columns: RAW, kinds: RAW, merit: 0 };
  const mayFit = (version: Runnable): boolean => {
    const renames = version.task.contracts[each]?.mappings?.filter(({ column }) => column === undefined) ?? [];
    const has = ({ from }: Mapping): boolean =>
      table?.columns.some(({ name }) => nameKey(name) === nameKey(from)) ?? false;
    return columnsOf(version, each) === shape.columns || renames.some(has);
  };
  for (const version of later) {
    const found = version && mayFit(version) && (await tryVersion(version));
    if (found) return found;
  }
  const names = table?.columns.map((column) => JSON.stringify(column.name)).slice(0, 30) ?? [];
  return drifted(drift ?? `There is no task for the columns ${names.join(', ')}.`, cure, name, shape);
}
