// Numerals such as `-12`, `0.5` and `948,86`: no plus, no groups, no exponent and no zeros in front.
import type { Block } from './block.js';

const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];
/** So many digits are exact in a double. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** The bits of a shape. Above them stand the digits before the mark, and those after it. */
export const Shape = { point: 1, comma: 2, negative: 4, belowOne: 8 } as const;
export const SHAPE_COUNT = 2 ** 13;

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
  for (let at = from; at < to; at++) {
    const code = codes[at] as number;
    if (code >= ZERO && code <= ZERO + 9) continue;
    if (mark < to || (code !== POINT && code !== COMMA)) return -1;
    mark = at;
    shape |= code === POINT ? Shape.point : Shape.comma;
  }
  const before = mark - from;
  const after = mark < to ? to - mark - 1 : 0;
  if (before < 1 || before > EXACT_DIGITS || after > 31 || mark === to - 1) return -1;
  if (codes[from] === ZERO) {
    if (before > 1) return -1;
    shape |= Shape.belowOne;
  }
  return shape | (before << 4) | (after << 8);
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
