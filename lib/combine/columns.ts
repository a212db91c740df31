// The columns of the combined table: which columns of its parts are the same one, and what type each gets.
import { count } from '../../common/text.js';
import { type Database, nameKey, placeholderName } from '../tables/index.js';
import type { Column } from './read-output.js';

export interface Merged {
  /** As the first part that has it spells it. */
  name: string;
  /** The type that each part states for it, if any. */
  types: Set<string | undefined>;
  files: number;
}

/** Names in one table that would be taken for the same get a number. */
function distinctNames(columns: Column[]): string[] {
  const taken = new Set<string>();
  return columns.map((column, at) => {
    const base = column.name.replace(/\p{Cc}/gu, ' ').trim() || placeholderName(at);
    let name = base;
    for (let copy = 2; taken.has(nameKey(name)); copy++) name = `${base}_${copy}`;
    taken.add(nameKey(name));
    return name;
  });
}

/** The columns of some of the parts, and how many parts have just those. */
export class Header {
  readonly names: string[];
  files = 0;
  private readonly positions: Map<string, number>;

  constructor(readonly columns: Column[]) {
    this.names = distinctNames(columns);
    this.positions = new Map(this.names.map((name, at) => [nameKey(name), at + 1]));
  }

  /** From 1, as in SQL. */
  positionOf(name: string): number | null {
    return this.positions.get(nameKey(name)) ?? null;
  }
}

/** In the order in which they first appear. */
export function mergeColumns(headers: Header[]): Merged[] {
  const merged = new Map<string, Merged>();
  for (const { names, columns, files } of headers.filter(({ files }) => files > 0)) {
    for (const [at, name] of names.entries()) {
      const column = merged.get(nameKey(name)) ?? { name, types: new Set(), files: 0 };
      merged.set(nameKey(name), column);
      column.types.add(columns[at]?.type);
      column.files += files;
    }
  }
  return [...merged.values()];
}

/** A renamed output column would otherwise split in two without a word. */
export function describeGaps(columns: Merged[], headers: Header[]): string[] {
  const total = headers.reduce((sum, { files, names }) => sum + (names.length > 0 ? files : 0), 0);
  const gaps = columns.filter(({ files }) => files < total);
  const named = gaps.slice(0, 5).map(({ name, files }) => `"${name}" (in ${files} of ${count(total, 'file')})`);
  const more = gaps.length > named.length ? ` and ${gaps.length - named.length} more` : '';
  return gaps.length > 0 ? [`Columns that some files lack are blank in their rows: ${named.join(', ')}${more}.`] : [];
}

const Kind = { int: 1, longInt: 2, float: 4, bool: 8, date: 16, timestamp: 32, text: 64 };
const TYPES: [string, number][] = [
  ['BIGINT', Kind.int | Kind.longInt],
  ['DOUBLE', Kind.int | Kind.float],
  ['BOOLEAN', Kind.bool],
  ['DATE', Kind.date],
  ['TIMESTAMP', Kind.date | Kind.timestamp],
];
/** A stated type goes into SQL, so only one with a plain name is used. */
const PLAIN_TYPE = /^([A-Z_]+|TIMESTAMP WITH TIME ZONE|DECIMAL\(\d+,\d+\))$/;

/** A cell is text unless a type holds all of it: no leading zero or plus sign is dropped, and no digit is rounded. */
function kindOf(cell: string): string {
  const is = (pattern: string): string => `regexp_full_match(${cell}, '${pattern}')`;
  const fits = (type: string): string => `TRY_CAST(${cell} AS ${type}) IS NOT NULL`;
  return `CASE WHEN ${cell} IS NULL THEN 0
    WHEN ${is('0|-?[1-9][0-9]{0,14}')} THEN ${Kind.int}
    WHEN strlen(${cell}) <= 16 AND ${is('-?(0|[1-9][0-9]*)\\.[0-9]+|NaN|-?(Infinity|inf)')} THEN ${Kind.float}
    WHEN ${is('[0-9]{4}-[0-9]{2}-[0-9]{2}')} AND ${fits('DATE')} THEN ${Kind.date}
    WHEN ${is('-?[1-9][0-9]*')} AND ${fits('BIGINT')} THEN ${Kind.longInt}
    WHEN ${is('-?[0-9.]+(e[+-][0-9]+)?')} AND TRY_CAST(${cell} AS DOUBLE)::VARCHAR = ${cell} THEN ${Kind.float}
    WHEN ${is('-?[1-9](\\.[0-9]{1,14})?e[+-][0-9]{1,2}')} THEN ${Kind.float}
    WHEN ${cell} IN ('True', 'False', 'true', 'false') THEN ${Kind.bool}
    WHEN ${is('[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9:]{8}(\\.[0-9]{1,6})?')} AND ${fits('TIMESTAMP')} THEN ${Kind.timestamp}
    ELSE ${Kind.text} END`;
}

function statedType({ name, types }: Merged, texts: Set<string>): string | undefined {
  const [type] = types;
  if (types.size === 1 && type) return PLAIN_TYPE.test(type) ? type : 'VARCHAR';
  return types.has('VARCHAR') || texts.has(nameKey(name)) ? 'VARCHAR' : undefined;
}

/** The type of each column. `table` holds their text as `c0`, `c1` and so on. */
export async function typesOf(
  query: Database['query'],
  table: string,
  columns: Merged[],
  textColumns: string[],
): Promise<string[]> {
  const texts = new Set(textColumns.map(nameKey));
  const stated = columns.map((column) => statedType(column, texts));
  const open = stated.flatMap((type, at) => (type ? [] : `bit_or(${kindOf(`c${at}`)}) AS c${at}`));
  const [kinds] = open.length > 0 ? await query<Record<string, number>>(`SELECT ${open.join(', ')} FROM ${table}`) : [];
  return stated.map((type, at) => {
    const found = kinds?.[`c${at}`] || Kind.text;
    return type ?? TYPES.find(([, held]) => (found & ~held) === 0)?.[0] ?? 'VARCHAR';
  });
}
