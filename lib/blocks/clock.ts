const [SPACE, ZERO, COLON, T] = [32, 48, 58, 84];

function isBelow(codes: Uint16Array, at: number, limit: number): boolean {
  const tens = (codes[at] as number) - ZERO;
  const ones = (codes[at + 1] as number) - ZERO;
  return tens >= 0 && ones >= 0 && ones <= 9 && 10 * tens + ones < limit;
}

/** The length of a real time such as `23:59` or `23:59:59` that ends a cell, after a space or a `T`. Otherwise 0. */
export function clockLength(codes: Uint16Array, from: number, to: number): number {
  if (to - from < 12 || codes[to - 3] !== COLON || !isBelow(codes, to - 2, 60)) return 0;
  const length = codes[to - 6] === COLON ? 8 : 5;
  const start = to - length;
  const parted = codes[start - 1] === SPACE || codes[start - 1] === T;
  return parted && isBelow(codes, start, 24) && isBelow(codes, start + 3, 60) ? length : 0;
}
