import { Dictionary } from '../blocks/index.js';

const LONGEST_PATTERN = 24;
const [DIGITS, LETTERS] = [57, 65];

/** `AB-123` is `A-9`. Text with letters and no digit is `A`, and text that mixes them without order is `*`. */
export function patternOf(cell: string): string {
  if (!/[0-9]/.test(cell) && /\p{L}/u.test(cell)) return 'A';
  const pattern = cell.replace(/[\p{L}\p{M}]+/gu, 'A').replace(/[0-9]+/g, '9');
  return pattern.length > LONGEST_PATTERN ? '*' : pattern;
}

/** `patternOf` for the cells of a block. It shortens runs of ASCII letters and digits, and remembers what is left. */
export class BlockPatterns {
  private readonly outline = new Uint16Array(64);
  private readonly dictionary: Dictionary;
  private readonly known: string[] = [];

  constructor(width: number) {
    this.dictionary = new Dictionary(width);
  }

  /** Undefined where only `patternOf` can tell. */
  of(codes: Uint16Array, from: number, to: number): string | undefined {
    const { outline } = this;
    let length = 0;
    let last = -1;
    let digits = false;
    let ascii = true;
    for (let at = from; at < to; at++) {
      const code = codes[at] as number;
      const sort = code >= 48 && code <= 57 ? DIGITS : (code | 32) >= 97 && (code | 32) <= 122 ? LETTERS : code;
      if (sort === last && (sort === DIGITS || sort === LETTERS)) continue;
      if (length === outline.length) return undefined;
      digits ||= sort === DIGITS;
      ascii &&= code < 128;
      outline[length++] = last = sort;
      if (length > LONGEST_PATTERN && digits && ascii) return '*';
    }
    const entry = this.dictionary.find(outline, 0, length);
    if (entry < 0) return undefined;
    this.known[entry] ??= patternOf(String.fromCharCode(...outline.subarray(0, length)));
    return this.known[entry];
  }
}
