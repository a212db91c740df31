// Judges the summary of a table against its baseline. The rows are read again only for what is flagged.
import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { TableBaseline } from '../../common/contracts/baseline.js';
import { count } from '../../common/text.js';
import type { Row } from '../tables/index.js';
import { Distribution } from './distribution.js';
import { judgeColumn } from './judge-column.js';
import { hasFewRows, hasRepeatedRows } from './judge-rows.js';
import { comparedValues } from './known-values.js';
import { countsOf } from './learn.js';
import { Seen } from './seen.js';
import type { TableSummary } from './summary.js';
import { ACCEPT, ACCEPT_OR_REFINE, percent, quoted, type Suspicion } from './suspicion.js';

/** The chance of a false alarm that one file is allowed. Its columns share it. */
const FALSE_ALARMS = 0.01;
const MOST_ANOMALIES = 20;

/** How to read a table again, and what its lines are called. */
export interface Rereading {
  rows: () => AsyncIterable<Row[]>;
  unit: string;
}

/** A search for the first row that passes a test. With no `count` to start from, it counts them all. */
interface Search {
  test?: (cells: string[]) => boolean;
  count?: number;
  counted: number;
  first?: Row;
}

async function search(searches: Search[], { rows }: Rereading): Promise<void> {
  let open = searches.filter(({ test }) => test);
  if (open.length === 0) return;
  for await (const batch of rows()) {
    for (const one of open)
      for (const row of batch) {
        if (!one.test?.(row.cells)) continue;
        one.first ??= row;
        one.counted++;
      }
    open = open.filter(({ first, count }) => !first || count === undefined);
    if (open.length === 0) return;
  }
}

export async function judgeTable(
  table: TableBaseline,
  summary: TableSummary,
  source: string,
  rereading: Rereading,
): Promise<Anomaly[]> {
  const { rows, repeatedRows } = summary;
  const { unit } = rereading;
  const past = table.files > 1 ? 'ordinary files' : 'the sample';
  const rare = FALSE_ALARMS / Math.max(2, summary.columns.size);
  const seen = (await hasRepeatedRows(table, summary, rereading.rows, rare)) ? new Seen() : undefined;
  const twice: Search = { test: seen && ((cells) => seen.repeats(cells)), count: repeatedRows, counted: 0 };

  const suspected = table.columns.flatMap((usual) => {
    const own = summary.columns.get(usual.name);
    if (!own) return [];
    const numbers = usual.holds === 'numbers' ? Distribution.ofNumbers(own) : undefined;
    const facts = { summary: own, counts: countsOf(own, numbers), rows, filled: rows - own.blanks };
    const subject = { table, usual, ...facts, compared: comparedValues(usual, source), rare, past };
    const at = summary.names.indexOf(usual.name);
    return judgeColumn(subject, numbers, seen ? repeatedRows : 0).map((suspicion: Suspicion) => {
      const { test, count } = suspicion;
      const found: Search = { test: test && ((cells) => test(cells[at] as string)), count, counted: 0 };
      return { column: usual.name, at, suspicion, found };
    });
  });
  const shown = suspected.slice(0, MOST_ANOMALIES);
  await search([twice, ...shown.map(({ found }) => found)], rereading);

  const anomalies: Anomaly[] = [];
  if (hasFewRows(table, summary)) {
    const had = `${past} had ${table.files > 1 ? 'at least ' : ''}${table.fewestRows}`;
    anomalies.push({
      kind: 'fewRows',
      message: `The table has ${rows ? 'only ' : ''}${count(rows, 'row')}, where ${had}. ${ACCEPT}`,
    });
  }
  if (twice.first) {
    const example = `${quoted(twice.first.cells.join(','))} on ${unit} ${twice.first.line}`;
    const before = table.repeatedRows.count ? percent(table.repeatedRows.count / table.rows) : 'none';
    const has = `${count(repeatedRows, 'row')} (${percent(repeatedRows / rows)}) that repeat an earlier row in full`;
    const message = `The table has ${has}, such as ${example}, where ${past} had ${before}. ${ACCEPT_OR_REFINE}`;
    anomalies.push({ kind: 'repeatedRows', message });
  }
  for (const { column, at, suspicion, found } of shown) {
    const { kind, has, had, cure = ACCEPT } = suspicion;
    if (found.test && !found.first) continue;
    const cell = found.first?.cells[at];
    const example = found.first ? `, ${cell ? `such as ${quoted(cell)}` : 'first'} on ${unit} ${found.first.line}` : '';
    const cells = count(found.count ?? found.counted, 'cell');
    anomalies.push({
      kind,
      column,
      message: `Column ${quoted(column)} has ${has(cells)}${example}, where ${had}. ${cure}`,
    });
  }
  return anomalies;
}
