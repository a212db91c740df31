// Every check of one column, in the order in which they explain each other.
import { chanceOf, ENOUGH } from './chance.js';
import type { Distribution } from './distribution.js';
import { judgeDates, judgeDigits, judgeNumbers } from './judge-numbers.js';
import { isClosed, judgeValues } from './judge-values.js';
import { keyOf } from './known-values.js';
import { patternOf } from './patterns.js';
import { ROWS_SEARCHED_FOR_REPEATS, Seen } from './seen.js';
import { isPlaceholder } from './summary.js';
import {
  ACCEPT_OR_REFINE,
  hasJumped,
  listed,
  percent,
  quoted,
  type Subject,
  type Suspicion,
  shareInWords,
  usualShare,
} from './suspicion.js';

function blanks(subject: Subject): Suspicion | undefined {
  const { usual, counts, rows, filled, past } = subject;
  const before = Math.max(usual.shares.blank?.most ?? 0, usualShare(subject, 'blank'));
  const emptied = filled === 0 && rows >= 3 && usual.filled >= 3 && before <= 0.25;
  const halved = before === 0 && usual.filled >= 5 && counts.blank >= 5 && counts.blank >= 0.45 * rows;
  if (!emptied && !halved && !hasJumped(subject, 'blank', (usual.shares.blank?.most ?? 0) > 0.01 ? 0.15 : 0.04))
    return undefined;
  return {
    kind: 'blanks',
    test: (cell) => cell === '',
    count: counts.blank,
    has: (cells) => `${cells} left blank (${percent(counts.blank / rows)})`,
    had: `${past} had ${shareInWords(subject, 'blank')}`,
  };
}

function placeholders(subject: Subject): Suspicion | undefined {
  const { usual, summary, counts, filled, compared, past } = subject;
  const found = (cell: string): boolean => cell !== '' && isPlaceholder(usual.holds, cell);
  const words = [...(summary.values?.keys() ?? [])].filter(found);
  if (counts.placeholder === 0 || (words.length > 0 && words.every((word) => compared.includes(word))))
    return undefined;
  const none = !usual.shares.placeholder;
  const coded = usual.filled >= ENOUGH && usual.patterns !== undefined && !('A' in usual.patterns);
  const strange = words.some((word) => (usual.holds === 'dates' ? /^(0|9|29)/.test(word) : !/\p{L}/u.test(word)));
  const plain =
    (isClosed(usual) && words.some((word) => !keyOf(usual, word))) ||
    (none && (coded || usual.holds === 'numbers' || (strange && (usual.filled >= ENOUGH || compared.length > 0)))) ||
    (none && usual.filled >= 3 && counts.placeholder >= Math.max(2, filled / 5));
  if (!plain && !hasJumped(subject, 'placeholder', none ? 0.01 : 0.1, 0.1)) return undefined;
  return {
    kind: 'placeholder',
    test: found,
    count: counts.placeholder,
    has: (cells) => `${cells} with a placeholder`,
    had: `${past} had ${shareInWords(subject, 'placeholder')}`,
    cure: ACCEPT_OR_REFINE,
  };
}

function pattern({ usual, summary, filled, rare, past }: Subject): Suspicion | undefined {
  const { patterns, length } = usual;
  const known = Object.keys(patterns ?? {});
  if (!patterns || known.length === 0 || usual.filled < 5) return undefined;
  // Words may gain a digit, as in "Studio 54", but not lose all their letters.
  const fits = (one: string): boolean => Object.hasOwn(patterns, one) || ('A' in patterns && /[A*]/.test(one));
  const broken = summary.patterns && [...summary.patterns].reduce((sum, [one, n]) => sum + (fits(one) ? 0 : n), 0);
  const singles = Object.values(patterns).filter((count) => count === 1).length;
  const strict = known.length === 1 && usual.filled >= (known[0] === 'A' ? 5 : 1.5) * ENOUGH;
  const real = (cell: string): boolean => cell !== '' && !isPlaceholder('text', cell);
  const has = (cells: string): string => `${cells} in a new pattern`;
  const unlikely = (cells: number): boolean =>
    cells > 0.02 * filled && chanceOf(cells, filled, singles, usual.filled, 1) < rare;
  if (broken === undefined ? strict && known[0] !== 'A' : broken > 0 && (strict || unlikely(broken))) {
    const words =
      known.join() === 'A' ? 'only words' : `only ${listed(known.map(quoted))} (A for letters, 9 for digits)`;
    const test = (cell: string): boolean => real(cell) && !fits(patternOf(cell));
    return { kind: 'pattern', test, count: broken, has, had: `${past} had ${words}`, cure: ACCEPT_OR_REFINE };
  }
  // A counter that grows gains a digit, but a code of fixed length never loses one.
  const odd = (size: number): boolean => length !== undefined && (size < length || size > length + 2);
  if (!strict || summary.least > summary.greatest || !(odd(summary.least) || odd(summary.greatest))) return undefined;
  const test = (cell: string): boolean => real(cell) && odd(cell.length);
  return { kind: 'pattern', test, has, had: `${past} had ${length} characters in each`, cure: ACCEPT_OR_REFINE };
}

/** `repeatedRows` are told of already. */
function repeatedKey(
  { table, usual, summary, filled, rare, past }: Subject,
  repeatedRows: number,
): Suspicion | undefined {
  const { repeats } = summary;
  if (!usual.key || repeats <= repeatedRows) return undefined;
  // Repeats by chance grow with the number of pairs of cells.
  const [pairs, usualPairs] = [filled ** 2, usual.filled ** 2 / table.files];
  if (usual.key === 'likely' && (pairs / (pairs + usualPairs)) ** repeats >= rare) return undefined;
  const seen = new Seen();
  let row = 0;
  return {
    kind: 'repeatedKey',
    test: (cell) => row++ < ROWS_SEARCHED_FOR_REPEATS && cell !== '' && seen.repeats([cell]),
    count: repeats,
    has: (cells) => `${cells} with the value of an earlier row`,
    had: `${past} had each value once`,
    cure: ACCEPT_OR_REFINE,
  };
}

export function judgeColumn(subject: Subject, numbers: Distribution | undefined, repeatedRows: number): Suspicion[] {
  const { holds } = subject.usual;
  const values = judgeValues(subject);
  const own = numbers ? judgeNumbers(subject, numbers) : holds === 'dates' ? judgeDates(subject) : undefined;
  const changed = own
    ? [own]
    : values.found.length > 0
      ? values.found
      : [numbers ? judgeDigits(subject) : pattern(subject)];
  const all = [...changed, placeholders(subject), blanks(subject), repeatedKey(subject, repeatedRows)];
  const found = all.filter((one) => one !== undefined);
  return found.length === 0 && values.mix ? [values.mix] : found;
}
