const [SPACE, COMMA, POINT, ZERO, COLON, T, A, P] = [32, 44, 46, 48, 58, 84, 97, 112];
const LONGEST_CELL = 64;
/** No date is shorter. */
const SHORTEST_DAY = 6;

const isDigit = (code: number): boolean => code >= ZERO && code <= ZERO + 9;
const isSixtieth = (codes: Uint16Array, at: number): boolean =>
  isDigit(codes[at] as number) && (codes[at] as number) < ZERO + 6 && isDigit(codes[at + 1] as number);

/** Finds a real time of day, such as `9:05 PM` or `23:59:59.5`, that follows a space or a `T` in a cell. */
export class Clock {
  /** The cell, with zeros for the digits of its time. A zone stays as it is. */
  readonly key = new Uint16Array(LONGEST_CELL);
  /** From 0 to 23. */
  private hour = 0;
  /** Where the minutes begin, and where they, the seconds or their fraction end. */
  private minutes = 0;
  private end = 0;

  /** Whether the cell has one. */
  read(codes: Uint16Array, from: number, to: number): boolean {
    if (to - from > LONGEST_CELL) return false;
    let colon = from + SHORTEST_DAY + 2;
    while (colon < to && codes[colon] !== COLON) colon++;
    if (colon + 3 > to || !isDigit(codes[colon - 1] as number) || !isSixtieth(codes, colon + 1)) return false;
    const start = colon - (isDigit(codes[colon - 2] as number) ? 2 : 1);
    if (codes[start - 1] !== SPACE && codes[start - 1] !== T) return false;
    let end = colon + 3;
    if (end + 3 <= to && codes[end] === COLON && isSixtieth(codes, end + 1)) {
      end += 3;
      if (end < to && (codes[end] === POINT || codes[end] === COMMA))
        do end++;
        while (end < to && isDigit(codes[end] as number));
    }
    let hour = (codes[colon - 1] as number) - ZERO + (start < colon - 1 ? 10 * ((codes[start] as number) - ZERO) : 0);
    const word = codes[end] === SPACE ? end + 1 : end;
    const half = word < to ? (codes[word] as number) | 32 : 0;
    if (hour > (half === A || half === P ? 12 : 23)) return false;
    if (half === A || half === P) hour = (hour % 12) + (half === P ? 12 : 0);
    const { key } = this;
    for (let at = from; at < to; at++) {
      const code = codes[at] as number;
      key[at - from] = at >= start && at < end && isDigit(code) ? ZERO : code;
    }
    this.hour = hour;
    this.minutes = colon + 1;
    this.end = end;
    return true;
  }

  /** Puts the digits of the time that was read into an ISO time of the same form, which begins `at`. */
  stamp(codes: Uint16Array, at: number): void {
    codes[at] = ZERO + Math.floor(this.hour / 10);
    codes[at + 1] = ZERO + (this.hour % 10);
    for (let from = this.minutes, to = at + 3; from < this.end; from++, to++)
      if (isDigit(codes[from] as number)) codes[to] = codes[from] as number;
  }
}
