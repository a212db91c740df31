// From the summary of one ordinary table to its baseline.
import type { ColumnBaseline, Numbers, Share, ShareName, TableBaseline } from '../../common/contracts/baseline.js';
import { Distribution } from './distribution.js';
import { comparedValues, valuesIn } from './known-values.js';
import { isPersonal } from './outline.js';
import { hashValue, isLabel, seal } from './secrecy.js';
import { resembles } from './spelling.js';
import type { ColumnSummary, TableSummary } from './summary.js';

/** A column with more values than this is no closed set. */
export const MOST_KEPT = { text: 100, numbers: 12, dates: 0 };
export const MOST_PATTERNS_KEPT = 5;

/** What a baseline needs to know of its task. */
export interface Script {
  source: string;
  privacy?: boolean;
}

function shareOf(count: number, of: number): Share {
  return { count, most: count && Math.ceil((1000 * count) / of) / 1000 };
}

/** The count behind each share. Blanks are a share of the rows, and the others of the cells that are not blank. */
export function countsOf(summary: ColumnSummary, numbers?: Distribution): Record<ShareName, number> {
  return {
    blank: summary.blanks,
    placeholder: summary.placeholders,
    negative: numbers?.count((value) => value < 0) ?? 0,
    positive: numbers?.count((value) => value > 0) ?? 0,
    zero: numbers?.count((value) => value === 0) ?? 0,
    fraction: summary.fractions,
  };
}

/** Rounded to a hundredth of their span, so that no long number of a cell is kept whole. */
function numbersOf(numbers: Distribution, { least, greatest }: ColumnSummary, privacy: boolean): Numbers {
  const size = Math.max(Math.abs(least), Math.abs(greatest));
  const step = 10 ** Math.floor(Math.log10(Math.max((greatest - least) / 100, size / (size < 1e5 ? 1e5 : 100)) || 1));
  const round = (value: number, to = Math.round) => {
    const unit = Math.min(step, 10 ** (Math.floor(Math.log10(Math.abs(value) || 1)) - 1));
    return seal(Number((to(Number((value / unit).toPrecision(12))) * unit).toPrecision(12)), privacy);
  };
  const typical = round(numbers.typical());
  return {
    low: round(least, Math.floor),
    p10: round(numbers.quantile(0.1)),
    median: round(numbers.quantile(0.5)),
    p90: round(numbers.quantile(0.9)),
    high: round(greatest, Math.ceil),
    leastTypical: typical,
    mostTypical: typical,
  };
}

function valuesOf(
  column: ColumnBaseline,
  summary: ColumnSummary,
  filled: number,
  { source, privacy }: Script,
): Pick<ColumnBaseline, 'values' | 'open'> {
  const counts = valuesIn(column, summary);
  const compared = comparedValues(column, source);
  if (!counts || column.holds === 'dates') return {};
  // Values that all differ are ids or free text, unless earlier files have shown otherwise.
  const repeat = counts.size < filled || filled === 0 || column.values !== undefined || compared.length > 0;
  const secret = column.id || isPersonal(column.name);
  const whole = repeat && !column.open && counts.size <= MOST_KEPT[column.holds] && (!secret || compared.length > 0);
  if (!whole && (compared.length === 0 || column.holds !== 'text')) return {};
  const labels = !privacy && !secret && counts.size <= 0.6 * filled;
  const kept = [...counts]
    .filter(([value]) => whole || compared.some((literal) => resembles(value, literal)))
    .map(([value, count]): [string, number] => {
      const readable = isLabel(value) && ((labels && count > 1) || (!privacy && compared.includes(value)));
      return [readable ? value : hashValue(column.name, value), count];
    });
  // In the order of the keys, since that of the values would tell of the hashed ones.
  return { values: Object.fromEntries(kept.sort(([a], [b]) => (a < b ? -1 : 1))), ...(!whole && { open: true }) };
}

function learnColumn(column: ColumnBaseline, summary: ColumnSummary, rows: number, script: Script): ColumnBaseline {
  const { name, holds, id, key, moves, compared, ignoresCase } = column;
  const { patterns, least, greatest } = summary;
  const privacy = script.privacy ?? false;
  const filled = rows - summary.blanks;
  const numbers = holds === 'numbers' ? Distribution.ofNumbers(summary) : undefined;
  const counts = Object.entries(countsOf(summary, numbers)).filter(([, count]) => count > 0);
  const some = least <= greatest;
  const patterned = patterns && patterns.size <= MOST_PATTERNS_KEPT && !patterns.has('*');
  const learned: ColumnBaseline = {
    ...{ name, holds, id, key: summary.repeats === 0 ? key : undefined, moves, compared, ignoresCase, filled },
    shares: Object.fromEntries(
      counts.map(([share, count]) => [share, shareOf(count, share === 'blank' ? rows : filled)]),
    ),
    ...valuesOf(column, summary, filled, script),
    patterns: patterned ? Object.fromEntries([...patterns].sort()) : undefined,
    length: patterned && least === greatest && !patterns.has('A') ? least : undefined,
    numbers: numbers && some && !id ? numbersOf(numbers, summary, privacy) : undefined,
    years: holds === 'dates' && some ? seal(greatest - least, privacy) : undefined,
  };
  return JSON.parse(JSON.stringify(learned));
}

/** The baseline of this one table. Only the kinds of the `watched` columns are used, and none of their counts. */
export function learnTable(watched: ColumnBaseline[], summary: TableSummary, script: Script): TableBaseline {
  const { rows } = summary;
  return {
    files: 1,
    rows,
    fewestRows: rows,
    repeatedRows: shareOf(summary.repeatedRows, rows),
    columns: watched.flatMap((column) => {
      const own = summary.columns.get(column.name);
      return own ? learnColumn(column, own, rows, script) : [];
    }),
  };
}
