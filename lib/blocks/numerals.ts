// Numerals such as `-12`, `0.5`, `948,86` and `1.234,5`: no plus, no exponent, no zeros in front, and groups only with decimals.
import type { Block } from './block.js';

const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];
/** So many digits are exact in a double. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** The bits of a shape. Above them stand the lengths before the decimal mark and after it. */
export const Shape = { point: 1, comma: 2, negative: 4, belowOne: 8, grouped: 16 } as const;
export const SHAPE_COUNT = 2 ** 14;

/** Whether the other mark stands before every three digits up to the decimal `mark`, so many `times`. */
function isGrouped(codes: Uint16Array, from: number, mark: number, times: number): boolean {
  const lead = mark - from - 4 * times;
  if (lead < 1 || lead > 3) return false;
  const other = codes[mark] === POINT ? COMMA : POINT;
  for (let at = from + lead; at < mark; at += 4) if (codes[at] !== other) return false;
  return true;
}

/** What numerals share if they differ only in their digits, or -1 for any other cell. */
export function shapeAt({ codes, starts, ends }: Block, index: number): number {
  let from = starts[index] as number;
  const to = ends[index] as number;
  let shape = 0;
  if (codes[from] === MINUS) {
    shape = Shape.negative;
    from++;
  }
  let mark = to;
  let marks = 0;
  for (let at = from; at < to; at++) {
    const code = codes[at] as number;
    if (code >= ZERO && code <= ZERO + 9) continue;
    if (code !== POINT && code !== COMMA) return -1;
    mark = at;
    marks++;
  }
  if (marks > 0) shape |= codes[mark] === POINT ? Shape.point : Shape.comma;
  if (marks > 1) {
    if (!isGrouped(codes, from, mark, marks - 1)) return -1;
    shape |= Shape.grouped;
  }
  const before = mark - from;
  const after = mark < to ? to - mark - 1 : 0;
  if (before < 1 || before > EXACT_DIGITS || after > 31 || mark === to - 1) return -1;
  if (codes[from] === ZERO) {
    if (before > 1) return -1;
    shape |= Shape.belowOne;
  }
  return shape | (before << 5) | (after << 9);
}

/** What `Number` makes of a cell of a few digits and perhaps a point. NaN says nothing of any other cell. */
export function numberAt({ codes, starts, ends }: Block, index: number): number {
  const negative = codes[starts[index] as number] === MINUS;
  const from = (starts[index] as number) + (negative ? 1 : 0);
  const to = ends[index] as number;
  if (to <= from || to - from > EXACT_DIGITS) return Number.NaN;
  let digits = 0;
  let point = -1;
  for (let at = from; at < to; at++) {
    const digit = (codes[at] as number) - ZERO;
    if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
    else if (digit === POINT - ZERO && point < 0 && at > from) point = at;
    else return Number.NaN;
  }
  // Both are exact, so their quotient is rounded once, as the text would be.
  const value = point < 0 ? digits : digits / (POWERS[to - point - 1] as number);
  return negative ? -value : value;
}
