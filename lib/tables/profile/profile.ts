// Exact statistics of a canonical table, by DuckDB. None depends on the order in which threads finish.
import type { ColumnType } from '../../../common/contracts/tables.js';
import { type Database, withDatabase } from '../duckdb.js';
import { type Column, type Dialect, isNumeric, type Table } from '../types.js';
import { isIdName } from './stand-in.js';

/** Columns past this many get a type and a count of blanks, but no statistics. */
const DETAILED_COLUMNS = 1000;
const CELLS_A_QUERY = 200_000;
const TOP_VALUES = 10;
const CELL_CHARACTERS = 200;
const QUANTILES = { p05: 5, p25: 25, p50: 50, p75: 75, p95: 95 };
const SQL_TYPES: Partial<Record<ColumnType, string>> = {
  int: 'BIGINT',
  bigint: 'HUGEINT',
  float: 'DOUBLE',
  date: 'DATE',
};

/** Values are text, so that none is rounded. Long ones are cut. */
export interface ColumnProfile extends Column {
  distinct?: number;
  min?: string;
  max?: string;
  /** Values from the column, not interpolated. */
  quantiles?: Record<keyof typeof QUANTILES, string>;
  top?: { value: string; count: number }[];
}

export interface TableProfile {
  dialect: Dialect;
  rows: number;
  columns: ColumnProfile[];
  /** Rows that repeat an earlier row. */
  duplicateRows?: number;
  /** Columns with a different value in every row. */
  likelyKeys: string[];
  /** The most telling first. `row` counts from 1. */
  sampleRows: { row: number; cells: string[] }[];
}

interface Counted {
  /** The column's place. */
  at: number;
  values: string;
  min: string;
  max: string;
  top: { value: string; count: string }[];
  quantiles?: string[];
  /** Rows, from 0. */
  lowest: string;
  highest: string;
  rarest: string;
  longest?: string;
}

function shown(value: string): string {
  const text = `${value}::VARCHAR`;
  return `if(length(${text}) > ${CELL_CHARACTERS}, left(${text}, ${CELL_CHARACTERS}) || '… (' || length(${text}) || ' characters)', ${text})`;
}

export async function load({ file, query }: Database, { columns }: Table): Promise<void> {
  const types = columns.map(({ type }, at) => `c${at}: '${SQL_TYPES[type] ?? 'VARCHAR'}'`);
  const longestLine = Math.max(
    2 ** 21,
    columns.reduce((sum, { name, longest }) => sum + 3 * Math.max(longest, name.length) + 3, 0),
  );
  const kept = columns.slice(0, DETAILED_COLUMNS).map((_, at) => `c${at}`);
  // Threads find where rows start by guessing, which quoted line breaks can defeat.
  const read = (parallel: boolean): Promise<unknown> =>
    query(`CREATE TABLE t AS SELECT ${kept.join(', ')} FROM read_csv(${file}, auto_detect = false, header = true,
      delim = ',', quote = '"', escape = '"', new_line = '\\n', columns = {${types.join(', ')}}, hive_partitioning = false,
      max_line_size = ${Math.min(longestLine, 2 ** 27)}, buffer_size = ${Math.min(4 * longestLine, 2 ** 27 + 1)}, parallel = ${parallel})`);
  await read(true).catch(() => read(false));
}

/** Columns of one type that are counted together. A query has a fixed cost, which matters in a short, wide table. */
function groupsOf({ columns, rows }: Table): number[][] {
  const most = Math.ceil(CELLS_A_QUERY / rows);
  const open = new Map<ColumnType, number[]>();
  const groups: number[][] = [];
  for (const [at, { type }] of columns.slice(0, DETAILED_COLUMNS).entries()) {
    const group = open.get(type);
    if (group && group.length < most) group.push(at);
    else if (type !== 'empty') groups.push(open.set(type, [at]).get(type) as number[]);
  }
  return groups;
}

/** Everything comes from the count of each value, which DuckDB can spill to disk. */
function countValues({ query }: Database, { columns, rows }: Table, group: number[]): Promise<Counted[]> {
  const [first = 0] = group;
  const { type, nulls } = columns[first] as Column;
  const ranked = isNumeric(type) || type === 'date' || type === 'datetime';
  const many = group.length > 1;
  const cells = many ? `unnest([${group}]) AS c, unnest([${group.map((at) => `c${at}`)}]) AS v` : `c${first} AS v`;
  const keys = many ? 'c, v' : 'v';
  const counts = `SELECT ${keys}, count(*) AS n, min(r) AS r FROM (SELECT ${cells}, rowid AS r FROM t) WHERE v IS NOT NULL GROUP BY ${keys}`;
  const window = many ? 'PARTITION BY c' : '';
  const ranks = `SELECT *, sum(n) OVER (${window} ORDER BY v ROWS UNBOUNDED PRECEDING)::BIGINT AS upto,
    ${many ? `sum(n) OVER (${window})` : rows - nulls}::BIGINT AS total FROM (${counts})`;
  const quantiles = Object.values(QUANTILES).map(
    (percent) => `min(v) FILTER (100 * upto >= ${percent} * total)::VARCHAR`,
  );
  return query<Counted>(`
    SELECT ${many ? 'c' : first} AS "at", count(*) AS "values", ${shown('min(v)')} AS min, ${shown('max(v)')} AS max,
      arg_min(r, v) AS lowest, arg_max(r, v) AS highest, arg_min(r, n * ${rows} + r) AS rarest,
      list_transform(arg_max({v: v, n: n}, n * ${rows} - r, ${TOP_VALUES}), lambda x: {value: ${shown('x.v')}, count: x.n}) AS top,
      ${ranked ? `[${quantiles.join(', ')}] AS quantiles` : `arg_max(r, strlen(v) * ${rows} - r) AS longest`}
    FROM (${ranked ? ranks : counts}) ${many ? 'GROUP BY c' : ''}`);
}

/** The first rows, then the odd ones, then rows from all over the table, coarsely before finely. */
function pickRows(rows: number, odd: number[], most: number): number[] {
  const picked = new Set(
    [0, ...odd.slice(0, Math.max(1, most - 3)), 1, 2, rows - 1].filter((row) => row >= 0 && row < rows),
  );
  for (let parts = 2; picked.size < Math.min(most, rows); parts *= 2)
    for (let part = 1; part < parts; part += 2) picked.add(Math.floor((rows * part) / parts));
  const order = [...picked];
  // With room for one row, an odd one tells more than the first.
  return most === 1 && odd.length > 0 ? odd.slice(0, 1) : order.slice(0, most);
}

export async function profileLoaded(database: Database, table: Table, maxSampleRows: number): Promise<TableProfile> {
  const { query } = database;
  const { dialect, rows } = table;
  const columns: ColumnProfile[] = [...table.columns];
  const detailed = table.columns.slice(0, DETAILED_COLUMNS);
  const extremes: string[] = [];
  const rare: string[] = [];
  const counted: Counted[] = [];
  for (const group of groupsOf(table)) counted.push(...(await countValues(database, table, group)));
  for (const { at, values, min, max, top, quantiles, ...places } of counted.sort((a, b) => a.at - b.at)) {
    const distinct = Number(values);
    columns[at] = {
      ...(columns[at] as Column),
      distinct,
      min,
      max,
      quantiles:
        quantiles &&
        (Object.fromEntries(
          Object.keys(QUANTILES).map((key, index) => [key, quantiles[index]]),
        ) as ColumnProfile['quantiles']),
      top: top
        .map(({ value, count }) => ({ value, count: Number(count) }))
        .filter(({ count }) => count > 1 || distinct <= TOP_VALUES),
    };
    extremes.push(...(places.longest ? [places.longest] : [places.lowest, places.highest]));
    if (!quantiles && distinct < rows / 2) rare.push(places.rarest);
  }
  const blanks = detailed.flatMap(({ nulls }, at) =>
    nulls > 0 && nulls < rows ? `min(rowid) FILTER (c${at} IS NULL)` : [],
  );
  const [firstBlanks] =
    blanks.length > 0 ? await query<{ rows: string[] }>(`SELECT [${blanks.join(', ')}] AS rows FROM t`) : [];
  const strays = table.columns.flatMap(({ mostly, fragile }) => [mostly?.first.row ?? [], fragile?.row ?? []].flat());
  const picked = pickRows(
    rows,
    [...new Set([...strays, ...(firstBlanks?.rows ?? []), ...extremes, ...rare].map(Number))],
    maxSampleRows,
  );
  const cells = detailed.map((_, at) => `coalesce(${shown(`c${at}`)}, '')`);
  const found =
    picked.length > 0
      ? await query<{ row: string; cells: string[] }>(
          `SELECT rowid AS row, [${cells.join(', ')}] AS cells FROM t WHERE rowid IN (${picked.join(', ')})`,
        )
      : [];
  const byRow = new Map(found.map((sample) => [Number(sample.row), sample.cells]));

  const unique = columns.filter(({ distinct }) => distinct === rows && rows > 1);
  let duplicateRows = unique.length > 0 ? 0 : undefined;
  if (duplicateRows === undefined && detailed.length === columns.length) {
    const row = detailed.map((_, at) => `c${at}`).join(', ');
    // Whole rows are compared only where their hashes meet.
    const [repeats] = await query<{ rows: string | null }>(`
      SELECT sum(n - 1) AS rows FROM (SELECT count(*) AS n FROM t
      WHERE hash(${row}) IN (SELECT hash(${row}) FROM t GROUP BY 1 HAVING count(*) > 1) GROUP BY ${row})`);
    duplicateRows = Number(repeats?.rows ?? 0);
  }
  // A measure may happen to be unique, so whole numbers also need a key's name or first place.
  const mayBeKey = ({ name, type }: Column): boolean =>
    type === 'int' ? isIdName(name) || name === columns[0]?.name : type !== 'float' && type !== 'bool';
  const likelyKeys = unique.filter(mayBeKey).map(({ name }) => name);
  const sampleRows = picked.map((row) => ({ row: row + 1, cells: byRow.get(row) ?? [] }));
  return { dialect, rows, columns, duplicateRows, likelyKeys, sampleRows };
}

export function profileTable(
  path: string,
  table: Table,
  settings: { scratch: string; maxSampleRows: number; signal?: AbortSignal },
): Promise<TableProfile> {
  if (table.rows > 0)
    return withDatabase(path, settings, async (database) => {
      await load(database, table);
      return profileLoaded(database, table, settings.maxSampleRows);
    });
  return Promise.resolve({
    dialect: table.dialect,
    rows: 0,
    columns: table.columns,
    duplicateRows: 0,
    likelyKeys: [],
    sampleRows: [],
  });
}
