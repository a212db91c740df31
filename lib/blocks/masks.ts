import { Dictionary } from './dictionary.js';

const [ZERO, ONE, WIDE_ZERO] = [48, 49, 0xff10];
/** So many digits are exact in a double. */
const MOST_DIGITS = 15;
export const MOST_MASKS = 2 ** 10;

/** Numbers the masks of cells. `$1,250.05` and `$7,031.00` have one: they differ in digits, but not in a leading zero. */
export class Masks {
  private readonly mask = new Uint16Array(40);
  private readonly dictionary = new Dictionary(1, MOST_MASKS);

  /** Gives -1 for a cell with no digit, too many, or a full-width one. */
  find(codes: Uint16Array, from: number, to: number): number {
    const { mask } = this;
    if (to - from > mask.length) return -1;
    let digits = 0;
    for (let at = from; at < to; at++) {
      const code = codes[at] as number;
      if (code >= WIDE_ZERO && code <= WIDE_ZERO + 9) return -1;
      if (code < ZERO || code > ZERO + 9) mask[at - from] = code;
      else mask[at - from] = digits++ === 0 && code === ZERO ? ZERO : ONE;
    }
    return digits > 0 && digits <= MOST_DIGITS ? this.dictionary.find(mask, 0, to - from) : -1;
  }
}
