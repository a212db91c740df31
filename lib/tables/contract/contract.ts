// What a task needs of a table, and how a later file measures up to it.

import { extname } from 'node:path';
import type {
  ColumnType,
  ContractColumn,
  Mapping,
  ReadOptions,
  TableContract,
} from '../../../common/contracts/tables.js';
import { hashOf } from '../../../common/hash.js';
import { type Family, Kind } from '../cells/kinds.js';
import type { Found, Tally } from '../cells/tally.js';
import { mixedUnits } from '../cells/units.js';
import { nameKey } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import type { Column, Example, Source, Table } from '../types.js';

const HOLDS: Record<ColumnType, string> = {
  str: 'text',
  int: 'whole numbers',
  bigint: 'long whole numbers',
  float: 'numbers',
  bool: 'true or false',
  date: 'dates',
  datetime: 'dates with times',
  empty: 'nothing',
};
const FAMILIES: Partial<Record<ColumnType, Family>> = {
  int: 'numbers',
  bigint: 'numbers',
  float: 'numbers',
  bool: 'booleans',
  date: 'dates',
  datetime: 'dates',
};

/** The named options, or undefined if none of them is set. */
function setOf<K extends keyof ReadOptions>(options: ReadOptions, ...names: K[]): Pick<ReadOptions, K> | undefined {
  const set = names.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]]));
  return set.length > 0 ? Object.fromEntries(set) : undefined;
}

/** `source` is the sample that the table was read from. */
export function contractOf(table: Table, { name: file, read: options = {} }: Source): TableContract {
  const read = setOf(
    options,
    'nulls',
    'textColumns',
    'tidy',
    'ragged',
    'footer',
    'enforceConstraints',
    'decimal',
    'dateOrder',
    'sheet',
    'sheets',
    'asWritten',
  );
  const given = setOf(options, 'format', 'encoding', 'quote', 'escape', 'header', 'skipRows', 'skipAfterHeader');
  return {
    ...(read && { read }),
    ...(table.dialect.sheetColumns && { sheets: table.dialect.sheetColumns }),
    columns: table.columns.map(({ name, type, nulls, spelling, unit, written }) => ({
      name,
      type,
      nullable: nulls > 0,
      ...(spelling && { spelling }),
      ...(unit && { unit }),
      ...(written && { written }),
    })),
    layout: {
      ...table.layout,
      ...(given && { given }),
      ...(options.format && { extension: extname(file).toLowerCase() }),
    },
  };
}

/** Equal for tables with the same columns, whatever their case, spacing or order. */
export function shapeOf(table: { columns: { name: string }[] }): string {
  return hashOf(table.columns.map(({ name }) => nameKey(name)).sort());
}

/**
 * The file's columns under the contract's names and in its order, followed by any others.
 * `twice` holds the names that the file's header repeats.
 */
export function matchColumns(
  found: Found[],
  twice: Map<string, string>,
  contract: TableContract,
): { columns: Found[]; lacking: ContractColumn[]; differences: string[] } {
  const exact = new Map(found.map((column) => [column.name, column]));
  const names = new Set(contract.columns.map(({ name }) => name));
  const spare = new Map(found.filter(({ name }) => !names.has(name)).map((column) => [column, nameKey(column.name)]));
  const columns: Found[] = [];
  const lacking: ContractColumn[] = [];
  const differences: string[] = [];
  for (const wanted of contract.columns) {
    const same = exact.get(wanted.name);
    const key = same ? undefined : nameKey(wanted.name);
    const [column, rival] = same ? [same] : [...spare.keys()].filter((other) => spare.get(other) === key);
    if (!column) {
      if (!wanted.unused) lacking.push(wanted);
      continue;
    }
    const repeat = twice.get(column.name);
    const repeated = repeat !== undefined && !contract.columns.some(({ name }) => nameKey(name) === nameKey(repeat));
    if ((rival || repeated) && !wanted.unused)
      differences.push(`Two of its columns could be ${quoted(wanted.name)}; rename one.`);
    spare.delete(column);
    columns.push({ ...column, name: wanted.name, wanted });
  }
  return { columns: [...columns, ...spare.keys()], lacking, differences };
}

/** Cells that plainly stand for no value. Making any other blank would lose what it holds. */
const PLACEHOLDER =
  /^(?:[-–—_.?*/\\ ]+|#[\p{L}/0!?]+|0+[-./]0+[-./]0+(?: 00:00:00)?|[[(<]?(?:n\.? ?[/.]? ?[acdksv]\.?|k\.? ?a\.?|s[/.]?[do]\.?|tb[acd]|null|none|nan|nil|undefined|unknown|missing|blank|empty|no (?:data|value)|not (?:available|applicable|set|known|provided|reported)|unbekannt|keine angabe|leer|inconnu|vide|desconocido|sin datos|onbekend|нет данных|不明)[\])>]?)$/iu;

/** What may lie behind `others` values that are not of a column's family, the first of which is given. */
function cureFor(
  { cell, row }: Example,
  others: number,
  column: Column,
  family: Family,
  tally: Tally,
  reading: Reading,
): string {
  const mixed = mixedUnits(tally, reading);
  if (mixed) return ` The column ${mixed}. Put the currency in a column of its own.`;
  if (PLACEHOLDER.test(cell)) return ` If that means "no value", set ${reading.option('nulls', cell)}.`;
  if (family === 'dates' && /^\d{5}(\.\d+)?$/.test(cell))
    return " That looks like a spreadsheet's day number: format the column as dates, and save it again.";
  if (others === tally.filled && others > 1 && !/\d/.test(cell)) return '';
  const units =
    row === 0 && others === 1 && !/\d/.test(cell)
      ? ` If the row is one of units, set ${reading.option('skipAfterHeader', 1)}.`
      : '';
  return ` Mend the file or, if the column may hold such values, generate the task with ${reading.option('textColumns', column.name)}.${units}`;
}

/** A word in a column of numbers, dates or truth values, which a mapping could turn into one. */
export function strayWord({ name, tally, wanted }: Found): Mapping | undefined {
  const family = wanted && !wanted.unused ? FAMILIES[wanted.type] : undefined;
  const cell = family && tally.outside(family).first?.cell;
  if (!cell || !/^[\p{L} ./-]{1,32}$/u.test(cell) || PLACEHOLDER.test(cell)) return undefined;
  return { from: cell, to: 'VALUE', column: name };
}

/** How a column's type differs from the sample's, if that stops the script. A lesser change becomes a note. */
export function typeDifference(
  column: Column,
  wanted: ContractColumn,
  tally: Tally,
  reading: Reading,
): string | undefined {
  const family = FAMILIES[wanted.type];
  if (wanted.unused || column.type === wanted.type || wanted.type === 'empty') return undefined;
  const name = `Column ${quoted(column.name)}`;
  if (column.type === 'empty' && column.nulls > 0) reading.notes.push(`${name} is blank in every row.`);
  if (column.type === 'empty' || !family) return undefined;
  const cite = (example = tally.first(...tally.kinds())): string =>
    example ? `${quoted(example.cell)} on ${reading.place(example.line)}` : 'other values';
  const was = `${name} holds ${HOLDS[wanted.type]} in the sample, but`;
  const { others, first } = tally.outside(family);
  if (first) {
    const cure = cureFor(first, others, column, family, tally, reading);
    return `${was} here it has ${cite(first)}${others > 1 ? `, and ${others - 1} more such` : ''}.${cure}`;
  }
  if (column.type === 'str')
    return `${was} here it has codes such as ${cite(tally.first(Kind.code))}, which a number would not keep. Generate the task with ${reading.option('textColumns', column.name)}.`;
  if (column.type === 'datetime') return `${was} here it has times of day too.`;
  const decimals = cite(tally.first(Kind.point, Kind.onePoint, Kind.infinity));
  if (column.type === 'float' && wanted.type === 'bigint') return `${was} here it has ${decimals}.`;
  if (column.type === 'float') reading.notes.push(`${was} here it has decimals, such as ${decimals}.`);
  // A script that was not written for them reads a column with blanks as floats.
  if (column.type === 'bigint' && (wanted.type === 'float' || column.nulls > 0))
    return `${was} here it has ${cite(tally.first(Kind.bigInt))}, which the script would round. Generate the task from a sample with such numbers.`;
  return undefined;
}
