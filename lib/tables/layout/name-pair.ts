// The header of a second table of two columns, with nothing to part it from the first. One word among numbers could as
// well be `pending`, so it takes a further sign.
import { familyOf } from '../cells/kinds.js';
import type { Row } from '../types.js';
import { extent, isText, isValue, valueKind } from './columns.js';

/** Words that name a column of values, and do not stand in for a value. */
const NAMING =
  /(?:^|[\s_])(?:amounts?|age|balance|budget|costs?|count|date|days|hours|id|nights|number|orders|percent|points|population|price|qty|quantity|rate|revenue|salary|sales|score|share|spend|stock|total|units|value|visits|weight|year)(?:[\s_]\(?(?:%|\p{Sc}|usd|eur|gbp|kg|sold)\)?)?$/iu;
const DENIAL = /^(?:no|not|unknown|missing|invalid|bad|see|out|in|on|half|full|zero)[\s_]/i;

function caseOf(cell = ''): string {
  if (!/^\p{L}\D*$/u.test(cell)) return 'other';
  return cell === cell.toLowerCase() ? 'lower' : cell === cell.toUpperCase() ? 'upper' : 'mixed';
}

const kindIn = (cell?: string): string | undefined => (isText(cell) ? 'text' : familyOf(valueKind(cell)));

/** Is shown a table's rows in order, and says of each whether it heads another table. */
export class NamePair {
  /** Whether a label so far was written as the header is. */
  private labelLikeName = false;

  constructor(private readonly names: string[]) {}

  passed({ cells }: Row): void {
    this.labelLikeName ||= caseOf(cells[0]) === caseOf(this.names[0]);
  }

  /** For a row of two cells that could be names. `above` are some rows of the first table. */
  weigh({ cells }: Row, above: Row[]): (next?: Row) => boolean {
    const { names, labelLikeName } = this;
    return (next) =>
      next !== undefined &&
      extent(next.cells) <= 2 &&
      [0, 1].some((at) => {
        const name = cells[at] as string;
        if (!isValue(next.cells[at]) || !isText(name)) return false;
        const [kind, ...others] = new Set(above.map((row) => kindIn(row.cells[at])).filter(Boolean));
        if (!kind || others.length > 0) return false;
        const narrower = kind === 'text' && above.every((row) => extent(row.cells) > 2);
        const otherValues = kind !== 'text' && kind !== kindIn(next.cells[at]);
        const writtenAsNames = !labelLikeName && [0, 1].every((place) => caseOf(cells[place]) === caseOf(names[place]));
        const named = NAMING.test(name) && !DENIAL.test(name);
        return narrower || otherValues || named || (writtenAsNames && caseOf(next.cells[0]) !== caseOf(cells[0]));
      });
  }
}
