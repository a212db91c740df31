// Closed sets: values that are respelt, new or gone.
import type { ColumnBaseline } from '../../common/contracts/baseline.js';
import { mapCommand } from '../../common/cures.js';
import { count } from '../../common/text.js';
import { chanceOf, ENOUGH } from './chance.js';
import { keyOf, valueOfCell, valuesIn } from './known-values.js';
import { isPersonal, isUnit } from './outline.js';
import { isHash, isLabel } from './secrecy.js';
import { casesOf, fold, isNear } from './spelling.js';
import { isPlaceholder, MOST_VALUES } from './summary.js';
import { ACCEPT, ACCEPT_OR_REFINE, listed, percent, quoted, type Subject, type Suspicion } from './suspicion.js';

const sum = (counts: Iterable<number>): number => [...counts].reduce((total, count) => total + count, 0);

/** The share of cells whose value came only once, which predicts how many new values are normal (Good and Turing). */
const singlesOf = ({ values = {} }: ColumnBaseline): number => Object.values(values).filter((n) => n === 1).length;

export function isClosed(usual: ColumnBaseline): boolean {
  return Boolean(usual.values) && !usual.open && usual.filled >= ENOUGH && singlesOf(usual) <= usual.filled / 20;
}

/** A file's values, sorted by what the baseline knows of them. */
interface Sorted {
  /** Counts by the baseline's keys. */
  known: Map<string, number>;
  unknown: Map<string, number>;
  /** The baseline's values, as far as they can be read or are met again in the file or the script. */
  spellings: string[];
}

function sortValues({ usual, compared }: Subject, counts: Map<string, number>): Sorted {
  const known = new Map<string, number>();
  const unknown = new Map<string, number>();
  const spellings = new Set([...compared.filter((value) => keyOf(usual, value))]);
  for (const key of Object.keys(usual.values ?? {})) if (!isHash(key)) spellings.add(key);
  for (const [value, times] of counts) {
    const key = keyOf(usual, value);
    if (key) {
      known.set(key, times);
      spellings.add(value);
    } else if (!isPlaceholder(usual.holds, value)) unknown.set(value, times);
  }
  const isCompared = (value: string): boolean =>
    compared.some((literal) => (usual.ignoresCase ? literal.toLowerCase() === value.toLowerCase() : literal === value));
  // The script was written for these, whether or not the sample had them.
  for (const value of unknown.keys()) if (isCompared(value)) unknown.delete(value);
  return { known, unknown, spellings: [...spellings] };
}

function originalOf({ usual, compared }: Subject, { known, spellings }: Sorted, value: string): string | undefined {
  const folded = fold(value);
  const same = [...spellings, ...compared].find((other) => fold(other) === folded);
  const original = same ?? casesOf(value).find((other) => keyOf(usual, other));
  if (original) return original;
  const literal = compared.find((other) => isNear(value, other));
  if (literal || usual.id || usual.open || isPersonal(usual.name)) return literal;
  const near = spellings.find((other) => isNear(value, other));
  return near && (isClosed(usual) || !known.has(keyOf(usual, near) ?? '')) ? near : undefined;
}

/** Takes the respelt values out of `sorted.unknown`. */
function respelt(subject: Subject, sorted: Sorted): Suspicion | undefined {
  const { usual, compared, past } = subject;
  const pairs = new Map<string, string>();
  let cells = 0;
  for (const [value, times] of sorted.unknown) {
    const original = originalOf(subject, sorted, value);
    if (original === undefined) continue;
    sorted.unknown.delete(value);
    if (usual.ignoresCase && original.toLowerCase() === value.toLowerCase()) continue;
    pairs.set(value, original);
    cells += times;
  }
  if (pairs.size === 0) return undefined;
  const originals = [...new Set(pairs.values())];
  const who = originals.every((value) => keyOf(usual, value)) ? `${past} had` : 'the task knows';
  const tested = originals.some((value) => compared.includes(value)) ? ', which the script looks for' : '';
  const mappings = [...pairs].slice(0, 20).map(([from, to]) => ({ from, to, column: usual.name }));
  return {
    kind: 'spelling',
    test: (cell) => pairs.has(cell),
    count: cells,
    has: (some) => `${some} spelled in a new way`,
    had: `${who} ${listed(originals.map(quoted))}${tested}`,
    cure: `${ACCEPT}. If they mean the same, run: ${mapCommand(mappings)}`,
  };
}

/** Whether so many cells with new values are more than the baseline leaves room for. */
function isNews(subject: Subject, { known, unknown }: Sorted): boolean {
  const { usual, compared, filled, rare } = subject;
  const counts = Object.values(usual.values ?? {});
  const cells = sum(unknown.values());
  if (cells === 0 || usual.open || counts.length === 0) return false;
  if (isUnit(usual.name) && usual.holds === 'text' && singlesOf(usual) === 0) return true;
  if (usual.id || isPersonal(usual.name)) return false;
  if (compared.length > 0) {
    const lost = compared.map((value) => keyOf(usual, value)).some((key) => key && !known.has(key));
    const few = counts.length <= 0.7 * usual.filled;
    const repeating = usual.filled >= ENOUGH / 2 && singlesOf(usual) === 0;
    // A number is often compared with 0 or 1 only to guard a division.
    if (usual.holds === 'text' ? (lost && few) || repeating || isClosed(usual) : isClosed(usual) && counts.length <= 5)
      return true;
  }
  if (usual.moves || !isClosed(usual)) return false;
  // A value that fills a whole file, such as its branch, may well be another in the next.
  if (counts.length === 1 && known.size === 0) return false;
  const firm = counts.length > 1 && counts.length <= 12 && Math.min(...counts) >= 5;
  if (firm && (usual.holds === 'text' || (counts.length === 2 && usual.filled >= 100))) return true;
  if (usual.holds === 'numbers' && usual.shares.fraction) return false;
  const singles = singlesOf(usual);
  const share = usual.holds === 'text' ? 0.02 : 0.1;
  return (
    cells / filled > share + (3 * singles) / usual.filled && chanceOf(cells, filled, singles, usual.filled, 1) < rare
  );
}

/** `"a", "b" and 3 others`, or `5 values` when none can be shown. */
export function valuesInWords(
  { values = {} }: ColumnBaseline,
  spellings = Object.keys(values).filter((key) => !isHash(key)),
): string {
  const total = Object.keys(values).length;
  if (spellings.length === 0) return count(total, 'other value');
  return `only ${listed(spellings.map(quoted), total)}`;
}

function newValues(subject: Subject, sorted: Sorted): Suspicion | undefined {
  if (!isNews(subject, sorted)) return undefined;
  const { usual, compared, past } = subject;
  const tested = compared.length > 0 ? `, and the script looks for ${listed(compared.map(quoted))}` : '';
  const [fresh = 'NEW'] = [...sorted.unknown.keys()].filter((value, _, all) => all.length === 1 && isLabel(value));
  const map = `If it is another name for one of them, run: ${mapCommand([{ from: fresh, to: 'OLD', column: usual.name }])}. `;
  return {
    kind: 'newValue',
    test: (cell) => cell !== '' && sorted.unknown.has(valueOfCell(usual, cell)),
    count: sum(sorted.unknown.values()),
    has: (cells) => `${cells} with ${sorted.unknown.size > 1 ? `${sorted.unknown.size} new values` : 'a new value'}`,
    had: `${past} had ${valuesInWords(usual, sorted.spellings)}${tested}`,
    cure: `${usual.holds === 'text' ? map : ''}${ACCEPT_OR_REFINE}`,
  };
}

/** A key of the baseline whose value is gone from a file, or has come to fill much more of it. */
export function shiftedValue(
  usual: ColumnBaseline,
  known: Map<string, number>,
  filled: number,
  rare: number,
): string | undefined {
  if (usual.moves || usual.varies || usual.id || !isClosed(usual) || isPersonal(usual.name) || known.size === 0)
    return undefined;
  const n = usual.filled;
  const entries = Object.entries(usual.values ?? {});
  const limit = rare / entries.length;
  const shifted = entries.find(([key, before]) => {
    const now = known.get(key) ?? 0;
    if (now === 0) return before / n >= 0.02 && chanceOf(filled, filled, n - before, n) < limit;
    const grown = now / filled > Math.min(before / n + 0.35, Math.max(5 * (before / n), before / n + 0.2));
    return n >= 5 * ENOUGH && grown && chanceOf(now, filled, before, n) < limit;
  });
  return shifted?.[0];
}

function changedMix({ usual, filled, rare, past }: Subject, { known, spellings }: Sorted): Suspicion | undefined {
  const key = shiftedValue(usual, known, filled, rare);
  if (key === undefined) return undefined;
  const value = spellings.find((spelling) => keyOf(usual, spelling) === key);
  const had = `${past} had it in ${percent((usual.values?.[key] ?? 0) / usual.filled)} of its cells`;
  const now = known.get(key);
  const name = value === undefined ? 'one of the usual values' : quoted(value);
  if (!now) return { kind: 'missingValue', count: filled, has: (cells) => `${cells}, and none with ${name}`, had };
  const test = (cell: string): boolean => cell !== '' && valueOfCell(usual, cell) === value;
  return { kind: 'mix', test, count: now, has: (cells) => `one value in ${cells} (${percent(now / filled)})`, had };
}

/** `mix` is worth saying only when nothing else explains it. */
export function judgeValues(subject: Subject): { found: Suspicion[]; mix?: Suspicion } {
  const { usual, summary, past } = subject;
  if (!usual.values) return { found: [] };
  const counts = valuesIn(usual, summary);
  if (!counts) {
    if (!isClosed(usual) || usual.moves || usual.id || singlesOf(usual) > 0 || usual.holds !== 'text')
      return { found: [] };
    const test = (cell: string): boolean => cell !== '' && !keyOf(usual, cell);
    const has = (cells: string): string => `${cells} with new values that are very long, or over ${MOST_VALUES} in all`;
    return { found: [{ kind: 'newValue', test, has, had: `${past} had ${valuesInWords(usual)}` }] };
  }
  const sorted = sortValues(subject, counts);
  const found = [usual.holds === 'text' ? respelt(subject, sorted) : undefined, newValues(subject, sorted)];
  return { found: found.filter((one) => one !== undefined), mix: changedMix(subject, sorted) };
}
