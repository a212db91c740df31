// Numbers and dates: placeholders, and changes of sign, scale and range.
import type { Numbers } from '../../common/contracts/baseline.js';
import { count } from '../../common/text.js';
import { chanceOf, ENOUGH } from './chance.js';
import { Distribution } from './distribution.js';
import { boundsOf, SEALED_ERROR, unseal } from './secrecy.js';
import { isPlaceholder, yearOf } from './summary.js';
import { ACCEPT_OR_REFINE, hasJumped, percent, type Subject, type Suspicion, shareInWords } from './suspicion.js';

/** How many times farther from the median than any usual number a number may lie. Each is tested in turn. */
const DISTANCES = [2, 3, 5, 10, 30, 100, 1000];

interface Usual extends Numbers<number> {
  /** Under `privacy` only orders of magnitude are known. */
  sealed: boolean;
  had: string;
}

function open(numbers: Numbers, past: string): Usual {
  const figures = Object.fromEntries(Object.entries(numbers).map(([name, figure]) => [name, unseal(figure)]));
  const sealed = typeof numbers.low === 'string';
  const [[low], [, high]] = [boundsOf(numbers.low), boundsOf(numbers.high)];
  const range = low === high ? `only ${low}` : `${low} to ${high}`;
  const had = `${past} had ${sealed ? 'numbers of another order of magnitude' : range}`;
  return { ...(figures as Numbers<number>), low, high, sealed, had };
}

const cellTest = (test: (value: number) => boolean) => (cell: string) => cell !== '' && test(Number(cell));

function placeholder({ usual, summary }: Subject, { low, high, had }: Usual): Suspicion | undefined {
  const value = [summary.greatest, summary.least].find((extreme) => {
    const digits = /^-?(9{2,}|9{3,}8)(\.9+)?$/.exec(String(extreme))?.[1]?.length ?? 0;
    if (digits === 0 || (extreme >= low && extreme <= high)) return false;
    if (extreme < 0 && low >= 0 && digits >= 3) return true;
    // 99 and 999 are prices too, so they must stand well apart.
    const apart = digits >= 4 && usual.filled >= ENOUGH && !usual.moves ? 3 : digits >= 5 ? 5 : 15;
    return Math.abs(extreme) > apart * Math.max(Math.abs(low), Math.abs(high));
  });
  if (value === undefined) return undefined;
  const test = cellTest((other) => other === value);
  return { kind: 'placeholder', test, has: (cells) => `${cells} with a placeholder`, had, cure: ACCEPT_OR_REFINE };
}

function sign(subject: Subject, { low, high }: Usual): Suspicion | undefined {
  const { usual, counts, past } = subject;
  for (const [name, other] of [
    ['negative', 'positive'],
    ['positive', 'negative'],
  ] as const) {
    const before = usual.shares[other]?.count ?? 0;
    const flipped = !usual.shares[name] && before >= 3 && counts[name] >= 3 && counts[other] === 0;
    // A column that moves may cross zero on its way, unless it was far from zero.
    const steady = !usual.moves || Math.min(Math.abs(low), Math.abs(high)) > (high - low) / 2;
    const jumped = steady && before > 0 && hasJumped(subject, name, usual.shares[name] ? 0.3 : 0.02);
    if (!flipped && !jumped) continue;
    return {
      kind: 'sign',
      test: cellTest((value) => (name === 'negative' ? value < 0 : value > 0)),
      count: counts[name],
      has: (cells) =>
        `${cells} ${name === 'negative' ? 'below' : 'above'} zero (${percent(counts[name] / subject.filled)})`,
      had: `${past} had ${shareInWords(subject, name)}`,
    };
  }
  return undefined;
}

function scale({ usual, rare }: Subject, numbers: Distribution, figures: Usual): Suspicion | undefined {
  const { leastTypical, mostTypical, p10, p90, sealed } = figures;
  const typical = numbers.typical();
  if (typical === 0 || leastTypical === 0) return undefined;
  const up = typical > mostTypical;
  const ratio = up ? typical / mostTypical : leastTypical / typical;
  const nonZero = numbers.size - numbers.count((value) => value === 0);
  const n = usual.filled - (usual.shares.zero?.count ?? 0);
  const proven = n >= ENOUGH && nonZero >= 5 && !usual.moves;
  const sizes = [p10, p90].map(Math.abs);
  // The wider the usual numbers spread, the farther a median can stray by luck.
  const spread = p10 * p90 > 0 ? Math.max(...sizes) / Math.min(...sizes) : 10;
  const steady = spread < 1.5 && proven && n >= 2.5 * ENOUGH;
  const luck = spread ** (3 / Math.sqrt(Math.min(n, nonZero)));
  const least = sealed
    ? 6 * SEALED_ERROR
    : steady
      ? 2
      : proven
        ? 4
        : usual.moves
          ? 50
          : Math.min(n, nonZero) >= 8
            ? 8
            : 20;
  if (ratio < Math.max(least, Math.min(luck, 300))) return undefined;
  // A column that moves goes on from its extremes, not from its median.
  if (usual.moves && !sealed && up && typical < 20 * Math.max(-figures.low, figures.high)) return undefined;
  const middle = up ? mostTypical * Math.sqrt(ratio) : leastTypical / Math.sqrt(ratio);
  const beyond = (value: number): boolean => value !== 0 && (up ? Math.abs(value) > middle : Math.abs(value) < middle);
  if (ratio < 8 && chanceOf(numbers.count(beyond), nonZero, n / 4, n) >= rare) return undefined;
  const times = sealed ? 'many' : `about ${Number(ratio.toPrecision(2))}`;
  return {
    kind: 'scale',
    test: cellTest(beyond),
    has: (cells) => `numbers ${times} times ${up ? 'larger' : 'smaller'} than usual in ${cells}`,
    had: figures.had,
    cure: `If the unit has changed, ask for the file in the usual one. ${ACCEPT_OR_REFINE}`,
  };
}

/** One end of the usual range, as distances from the median: of the extreme, and of the tenth that lies farthest out. */
interface Tail {
  distance: (value: number) => number;
  reach: number;
  shoulder: number;
}

function tailsOf({ low, p10, median, p90, high }: Usual, whole: boolean): Tail[] {
  const least = Math.max((high - low) / 4, whole ? 1 : 0, Math.abs(median) / 20);
  const above = (value: number): number => value - median;
  const below = (value: number): number => median - value;
  const tails = [
    { distance: above, reach: Math.max(above(high), least), shoulder: above(p90) },
    { distance: below, reach: Math.max(below(low), least), shoulder: below(p10) },
  ];
  // Positive numbers can also be too small by a factor.
  const factor = (value: number): number => (value > 0 ? Math.log(median / value) : 0);
  if (low > 0) tails.push({ distance: factor, reach: Math.max(factor(low), Math.LN2), shoulder: factor(p10) });
  return tails;
}

/** Each tail is taken to thin out as a power of the distance, as fast as it did between its shoulder and its end. */
function range({ usual, rare }: Subject, numbers: Distribution, figures: Usual): Suspicion | undefined {
  const n = usual.filled;
  if (n < ENOUGH || (figures.low === figures.high && !figures.high)) return undefined;
  // Where a column moves, only what lies far from the rest of its own file counts.
  const own = usual.moves ? Math.max(numbers.typical(), Math.abs(figures.low), Math.abs(figures.high)) : 0;
  const tails = usual.moves
    ? [{ distance: Math.abs, reach: 10 * own, shoulder: 0 }]
    : tailsOf(figures, !usual.shares.fraction);
  for (const { distance, reach, shoulder } of tails) {
    const fitted = shoulder > 0 ? Math.log(n / 10) / Math.log(Math.max(1.01, reach / shoulder)) : 1;
    const power = figures.sealed ? 2 : Math.max(1, Math.min(fitted, Math.log(n)));
    for (const times of DISTANCES) {
      const beyond = (value: number): boolean => distance(value) > times * reach;
      const expected = (numbers.size / n) * times ** -power;
      if ((expected / (1 + expected)) ** numbers.count(beyond) >= rare / 4) continue;
      const has = (cells: string): string => `${cells} far outside the usual range`;
      return { kind: 'range', test: cellTest(beyond), has, had: figures.had, cure: ACCEPT_OR_REFINE };
    }
  }
  return undefined;
}

/** Zeros in the place of missing numbers, and decimals among whole ones. */
export function judgeDigits(subject: Subject): Suspicion | undefined {
  const { usual, summary, counts, filled, past } = subject;
  // Amounts that happened to be round may gain cents. Grades and ids may not, and long decimals come from a formula.
  const odd =
    usual.values || usual.id || [...(summary.values?.keys() ?? [])].some((cell) => /\.\d{4,}[1-9]/.test(cell));
  if (odd && !usual.shares.fraction && hasJumped(subject, 'fraction', 0.02)) {
    const test = cellTest((value) => Number.isFinite(value) && !Number.isInteger(value));
    const had = `${past} had only whole numbers`;
    return { kind: 'pattern', test, count: counts.fraction, has: (cells) => `${cells} with decimals`, had };
  }
  if ((usual.moves && usual.shares.zero) || !hasJumped(subject, 'zero', usual.shares.zero ? 0.35 : 0.15))
    return undefined;
  return {
    kind: 'placeholder',
    test: cellTest((value) => value === 0),
    count: counts.zero,
    has: (cells) => `${cells} with zero (${percent(counts.zero / filled)})`,
    had: `${past} had ${shareInWords(subject, 'zero')}`,
    cure: ACCEPT_OR_REFINE,
  };
}

/** The first that applies, since each would also set off those after it. */
export function judgeNumbers(subject: Subject, numbers: Distribution): Suspicion | undefined {
  if (!subject.usual.numbers || numbers.size === 0) return undefined;
  const usual = open(subject.usual.numbers, subject.past);
  return (
    placeholder(subject, usual) ??
    sign(subject, usual) ??
    scale(subject, numbers, usual) ??
    range(subject, numbers, usual)
  );
}

/** Dates may move on as they like. Only those far from the rest of their own file stand out. */
export function judgeDates({ usual, summary, past }: Subject): Suspicion | undefined {
  if (usual.years === undefined) return undefined;
  const years = Distribution.of(summary.bins);
  const [, span] = boundsOf(usual.years);
  const middle = years.quantile(0.5);
  const far = (year: number): boolean => Math.abs(year - middle) > 2 * span + (usual.filled >= ENOUGH ? 10 : 80);
  const cells = years.count(far);
  if (cells === 0) return undefined;
  return {
    kind: 'range',
    test: (cell) => cell !== '' && !isPlaceholder('dates', cell) && far(yearOf(cell)),
    count: cells,
    has: (some) => `${some} dated far from the rest`,
    had: `${past} had dates ${typeof usual.years === 'number' ? `within ${count(span + 1, 'year')}` : 'closer together'}`,
    cure: ACCEPT_OR_REFINE,
  };
}
