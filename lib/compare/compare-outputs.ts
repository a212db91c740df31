import { readFile } from 'node:fs/promises';
import type { DirValue, Field, Fields, FileValue, Json, Value, Values } from '../../common/contracts/values.js';
import { count } from '../../common/text.js';
import type { Store } from '../store/index.js';
import { jsonDifferences } from './json.js';
import { formatOf, Malformed, readJsonFile, readTable } from './read-table.js';
import { instantOf, isClose, mismatch, shorten } from './scalars.js';
import { type Leniency, tableDifferences } from './tables.js';

const MOST_PER_OUTPUT = 10;
/** Files up to this size are searched for the first line that differs. */
const MAX_TEXT_BYTES = 8 * 2 ** 20;

/** How the outputs named in `expected` differ from it, in words. Empty when they agree. */
export async function compareOutputs(
  store: Store,
  fields: Fields,
  expected: Values,
  actual: Values,
  { tolerance = 1e-6, ignoreRowOrder = false }: Partial<Leniency> = {},
): Promise<string[]> {
  const all: string[] = [];
  for (const [name, wanted] of Object.entries(expected)) {
    const found = Object.hasOwn(actual, name) ? actual[name] : undefined;
    const field = fields[name] ?? { type: 'json' };
    const differences =
      found === undefined
        ? [`${name}: the output is missing`]
        : valueDifferences(store, name, field, wanted, found, { tolerance, ignoreRowOrder });
    let shown = 0;
    for await (const difference of differences) {
      all.push(++shown > MOST_PER_OUTPUT ? `${name}: there are more differences` : difference);
      if (shown > MOST_PER_OUTPUT) break;
    }
  }
  return all;
}

async function* valueDifferences(
  store: Store,
  name: string,
  { type }: Field,
  expected: Value,
  actual: Value,
  how: Leniency,
): AsyncGenerator<string> {
  if (type === 'file') yield* await fileDifferences(store, name, expected as FileValue, actual as FileValue, how);
  else if (type === 'dir') yield* dirDifferences(store, name, expected as DirValue, actual as DirValue, how);
  else if (type === 'json') yield* jsonDifferences(name, expected as Json, actual as Json, how.tolerance);
  else if (!isSameScalar(type, expected, actual, how.tolerance)) {
    const values =
      type === 'str' ? mismatch(expected as Json, actual as Json) : shorten(`expected ${expected}, got ${actual}`, 200);
    yield `${name}: ${values}`;
  }
}

function isSameScalar(type: Field['type'], a: Value, b: Value, tolerance: number): boolean {
  if (a === b) return true;
  if (a === null || b === null) return false;
  if (type === 'float' || type === 'timedelta') return isClose(Number(a), Number(b), tolerance);
  if (type === 'datetime') return (instantOf(String(a)) ?? a) === (instantOf(String(b)) ?? b);
  return type === 'bigint' && String(a) === String(b);
}

async function* dirDifferences(
  store: Store,
  name: string,
  expected: DirValue,
  actual: DirValue,
  how: Leniency,
): AsyncGenerator<string> {
  const [wanted, found] = [new Map(Object.entries(expected.files)), new Map(Object.entries(actual.files))];
  for (const path of [...new Set([...wanted.keys(), ...found.keys()])].sort()) {
    const [a, b, label] = [wanted.get(path), found.get(path), shorten(`${name}/${path}`, 200)];
    if (a && b) yield* await fileDifferences(store, label, { name: path, blob: a }, { name: path, blob: b }, how);
    else yield `${label}: ${a ? 'the file is missing' : 'the file is not expected'}`;
  }
}

async function fileDifferences(
  store: Store,
  name: string,
  expected: FileValue,
  actual: FileValue,
  how: Leniency,
): Promise<Iterable<string>> {
  if (expected.blob.sha256 === actual.blob.sha256) return [];
  const [a, b] = await Promise.all([store.localPath(expected.blob), store.localPath(actual.blob)]);
  const wanted = formatOf(expected.name) ?? formatOf(actual.name);
  const found = formatOf(actual.name) ?? wanted;
  let note = '';
  try {
    if (wanted === 'json' && found === 'json') {
      return jsonDifferences(name, await readJsonFile(a), await readJsonFile(b), how.tolerance);
    }
    if (wanted && found)
      return await tableDifferences(name, await readTable(a, wanted), await readTable(b, found), how);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    note = ` (compared byte for byte, as one file could not be read: ${shorten(error.message, 100)})`;
  }
  const small = Math.max(expected.blob.size, actual.blob.size) <= MAX_TEXT_BYTES;
  const line = small ? firstDifferentLine(await readFile(a, 'utf8'), await readFile(b, 'utf8')) : undefined;
  const sizes = `the content differs: expected ${count(expected.blob.size, 'byte')}, got ${actual.blob.size}`;
  return [`${name}: ${line ?? sizes}${note}`];
}

function firstDifferentLine(expected: string, actual: string): string | undefined {
  if (/[\0\ufffd]/.test(expected + actual)) return undefined;
  const [wanted, found] = [expected.split(/(?<=\n)/), actual.split(/(?<=\n)/)];
  const at = wanted.findIndex((line, i) => line !== found[i]);
  const index = at < 0 ? wanted.length : at;
  return `line ${index + 1}: ${mismatch(wanted[index], found[index])}`;
}
