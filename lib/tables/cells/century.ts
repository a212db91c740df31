// Places years of two digits, and says that it did.
import { quoted, type Reading } from '../reading.js';
import { namesBirth } from './codes.js';
import { fullYear } from './dates.js';
import type { Found } from './tally.js';

const YEARS_AHEAD = 20;
/** From here on, every convention puts a year of two digits in the past. */
const PLAINLY_PAST = 69;

/** The last year that two digits can mean in a column. Nobody is born in the future. */
export function latestYear({ name }: Found): number {
  return new Date().getUTCFullYear() + (namesBirth(name) ? 0 : YEARS_AHEAD);
}

/** A guess that anyone would make is a note, and any other is an anomaly. */
export function sayCentury(column: Found, heeded: boolean, reading: Reading): void {
  const { name, tally } = column;
  const latest = latestYear(column);
  const now = new Date().getUTCFullYear();
  const dates = [...tally.signs.shortYears].map(([short, example]) => ({
    ...example,
    short,
    year: fullYear(short, latest),
  }));
  const reachesBack = dates.some(({ year }) => year < 2000);
  const doubtful = dates.find(({ short, year }) =>
    year < 2000 ? short < PLAINLY_PAST && !namesBirth(name) : year > now + (reachesBack ? 1 : YEARS_AHEAD / 2),
  );
  const shown = doubtful ?? dates.find(({ year }) => year < 2000) ?? dates[0];
  if (!shown) return;
  const guess = `Column ${quoted(name)} has years of two digits, so the century is a guess: ${quoted(shown.cell)} on ${reading.place(shown.line)} was put in ${shown.year}, and all years between ${latest - 99} and ${latest}.`;
  if (doubtful && heeded) reading.anomaly('century', `${guess} If that is wrong, export years with four digits.`, name);
  else reading.notes.push(guess);
}
