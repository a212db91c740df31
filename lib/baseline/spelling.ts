// When two values are probably one, spelled in two ways.

/** Without case, accents, spaces and inner punctuation. `A+` and `A-` stay apart, as do `1.5` and `15`. */
export function fold(value: string): string {
  return value
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}|[\s_']|(?<!\d)\.|(?<=\p{L})-(?=\p{L})/gu, '');
}

function withinEdits(a: string, b: string, edits: number): boolean {
  if (Math.abs(a.length - b.length) > edits) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  if (at === a.length && at === b.length) return true;
  if (edits === 0) return false;
  const rest = (skipA: number, skipB: number): boolean =>
    withinEdits(a.slice(at + skipA), b.slice(at + skipB), edits - 1);
  return rest(1, 0) || rest(0, 1) || rest(1, 1) || (a[at] === b[at + 1] && a[at + 1] === b[at] && rest(2, 2));
}

/** What tells siblings apart: the digits of `Tier 1`, and the lone letter of `Store A`. */
const marksOf = (value: string): string =>
  (value.toLowerCase().match(/\d+|(?<=[\s_-])\p{L}{1,2}$|^\p{L}(?=[\s_-])/gu) ?? []).join();

/** A slip of a letter or two, as in `Canceled` for `cancelled`. `unconfirmed` is no slip for `confirmed`. */
export function isNear(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 4) return false;
  const [x, y] = [fold(a), fold(b)];
  const length = Math.min(x.length, y.length);
  if (length < 5 || marksOf(a) !== marksOf(b)) return false;
  return withinEdits(x, y, length >= 9 && x[0] === y[0] ? 2 : 1);
}

export const resembles = (a: string, b: string): boolean => fold(a) === fold(b) || isNear(a, b);

/** The usual ways to write a value's case, to try against hashes. */
export function casesOf(value: string): string[] {
  const lower = value.trim().toLowerCase();
  const capital = (letter: string): string => letter.toUpperCase();
  return [lower, lower.toUpperCase(), lower.replace(/^./, capital), lower.replace(/(?<!\p{L})\p{L}/gu, capital)];
}
