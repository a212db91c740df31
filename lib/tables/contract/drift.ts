// Words what a file lacks, and the cure for a file that does not fit its task.
import type { Mapping } from '../../../common/contracts/tables.js';
import { mapCommand, shellWord } from '../../../common/cures.js';
import { nearestName } from '../names.js';
import { quoted, some } from '../reading.js';
import type { Proposal } from './proposals.js';

const NAMED = 10;
const REFINE = 'If the script should allow for such files, run: autocoder refine DIR CHANGE --sample FILE';

/** `names` are the file's columns to look for the nearest name in. A proposal goes by more than names, and outranks it. */
export function lackingInWords(proposals: Proposal[], names: string[]): string[] {
  const named = proposals.slice(0, NAMED).map(({ lacking, match }) => {
    const nearest = nearestName(lacking, names);
    const isTaken = proposals.some((other) => other.match === nearest);
    const shown = nearest && (match ? match === nearest : !isTaken);
    return `It lacks the column ${quoted(lacking)}${shown ? ` (the nearest name is ${quoted(nearest)})` : ''}.`;
  });
  const others = proposals.slice(NAMED).map(({ lacking }) => quoted(lacking));
  return others.length > 0 ? [...named, `It also lacks ${some(others)}.`] : named;
}

/** Names match whatever their spacing, so a line break in one need not reach the shell. */
const onOneLine = (name: string): string => name.replace(/[\s\p{Cc}]+/gu, ' ');

/** The surest command comes last, so that nothing follows it on its line. `clashing` are mapped names, and `stray` is a word of the wrong type. */
export function cureOfDrift(
  proposals: Proposal[],
  clashing: string[],
  differsOtherwise: boolean,
  stray?: Mapping,
): string {
  const matched = proposals.flatMap(({ lacking, match }) => (match ? { from: onOneLine(match), to: lacking } : []));
  const open = proposals.filter(({ match }) => !match);
  const cures = differsOtherwise || open.length > 0 ? [REFINE] : [];
  if (stray) cures.push(`If ${quoted(stray.from)} stands for one value, run: ${mapCommand([stray])}`);
  const unsure = open.find(({ candidates }) => candidates.length > 0) ?? open[0];
  if (unsure) {
    const { lacking, candidates } = unsure;
    const such = candidates.length > 0 ? `, such as ${candidates.slice(0, 3).map(quoted).join(' or ')}` : '';
    const command = mapCommand([{ from: 'NAME', to: onOneLine(lacking) }]);
    cures.push(`If ${quoted(lacking)} has another name here${such}, run: ${command}`);
  }
  if (clashing.length > 0) {
    const removals = clashing.map((from) => `--remove ${shellWord(from)}`).join(' ');
    cures.push(`Take one of them out of the file or, to undo the mapping, run: autocoder map DIR ${removals}`);
  }
  if (matched.length > 0) {
    const guesses = some(matched.map(({ from, to }) => `${quoted(from)} is ${quoted(to)}`));
    cures.push(`If ${guesses}, run: ${mapCommand(matched.map(({ from, to }) => ({ from, to: onOneLine(to) })))}`);
  }
  return cures.join('\n');
}
