// What a pass over a body had to do about its rows.
import { count } from '../../../common/text.js';
import { type Reading, some } from '../reading.js';
import type { Row } from '../types.js';

type Event = 'empty' | 'rule' | 'header' | 'ragged' | 'overhang' | 'trimmed' | 'composed' | 'strayQuote' | 'swallowed';

const SHOWN_LINES = 5;

export class Events {
  readonly seen = new Map<Event, { total: number; lines: number[] }>();

  record(event: Event, { line }: Row): void {
    const seen = this.seen.get(event) ?? { total: 0, lines: [] };
    if (seen.total++ < SHOWN_LINES) seen.lines.push(line);
    this.seen.set(event, seen);
  }

  /** Adds those of a range that has so many lines `above` it. */
  merge(next: Events['seen'], above: number): void {
    for (const [event, more] of next) {
      const { total = 0, lines = [] } = this.seen.get(event) ?? {};
      const all = [...lines, ...more.lines.map((line) => line + above)];
      this.seen.set(event, { total: total + more.total, lines: all.slice(0, SHOWN_LINES) });
    }
  }

  /** What the pass did, in words. */
  notes(reading: Reading): string[] {
    const untidy = `To leave text alone, set ${reading.option('tidy', false)}; asWritten leaves numbers and dates alone too.`;
    const words: Record<Event, (rows: string) => string> = {
      empty: (rows) => `Left out as empty: ${rows}.`,
      rule: (rows) => `Left out as holding only dashes or the like: ${rows}.`,
      header: (rows) => `Left out as a repeat of the header: ${rows}.`,
      ragged: (rows) =>
        `${reading.options.ragged === 'skip' ? 'Left out' : 'Kept, and filled with blanks,'} for having too few or too many cells: ${rows}.`,
      overhang: (rows) => `Empty cells past the last column were ignored in ${rows}.`,
      trimmed: (rows) => `Spaces around cells were trimmed in ${rows}. ${untidy}`,
      composed: (rows) => `Accents stored apart from their letters were joined to them in ${rows}. ${untidy}`,
      strayQuote: (rows) => `A quote that opens a cell but does not close it was kept as text in ${rows}.`,
      swallowed: (rows) =>
        `A quoted cell seems to hold whole rows in ${rows}. If quotes are ordinary text here, set ${reading.option('quote', 'none')}.`,
    };
    return [...this.seen].map(([event, { total, lines }]) =>
      words[event](`${count(total, 'row')} (${reading.unit}${total > 1 ? 's' : ''} ${some(lines, total)})`),
    );
  }
}
