// Says when a column's currency is mixed or has changed, or when its percentages have lost their sign.
import { quoted, type Reading } from '../reading.js';
import type { Grid } from '../types.js';
import { currencyIn, sameUnit } from './amounts.js';
import { Kind } from './kinds.js';
import type { Found, Tally } from './tally.js';

/** The units of a column of numbers: that of its text, and those that a workbook shows it in. */
export function unitsOf({ tally, at }: Found, { stored }: Grid): string[] {
  // Numbers above the table and below it do not count.
  const [from, to] = [tally.first(...tally.kinds())?.line ?? 0, tally.lastLine];
  const shown = (stored?.units?.get(at) ?? []).flatMap(({ unit, first, last }) =>
    last >= from && first <= to ? unit : [],
  );
  // A column of ratios and of other figures is none of percentages.
  const plain = shown.includes('');
  const all = [tally.amounts?.unit?.unit ?? '', ...shown.filter((unit) => unit !== '%' || !plain)].filter(Boolean);
  return all.filter((unit, index) => all.findIndex((other) => sameUnit(unit, other)) === index);
}

/** For a column that is text only because its amounts have several units. */
export function mixedUnits(tally: Tally, reading: Reading): string | undefined {
  const { unit, rival } = tally.amounts ?? {};
  if (!unit || !rival || tally.first(Kind.text)?.row !== rival.row) return undefined;
  const what = unit.unit === '%' || rival.unit === '%' ? 'money and percentages' : 'currencies';
  const cells = [unit, rival].map(({ cell, line }) => `${quoted(cell)} on ${reading.place(line)}`);
  return `mixes ${what}, ${unit.unit} and ${rival.unit}: ${cells.join(' and ')}`;
}

export function checkUnits(column: Found, grid: Grid, reading: Reading): void {
  const { name, tally, wanted } = column;
  const subject = `Column ${quoted(name)}`;
  const [unit, second] = unitsOf(column, grid);
  const { unit: written, plain } = tally.amounts ?? {};
  const usual = wanted?.unit ?? (wanted && currencyIn(name));
  const example = written ? `, such as ${quoted(written.cell)} on ${reading.place(written.line)}` : '';
  if (second)
    reading.anomaly(
      'mixedUnits',
      `${subject} mixes currencies or units, ${unit} and ${second}, and the script gets only the numbers. Put the currency in a column of its own.`,
      name,
    );
  else if (unit && usual && !sameUnit(unit, usual))
    reading.anomaly(
      'changedUnit',
      `${subject} has changed its currency or unit: it is in ${unit}${example}, and the sample was in ${usual}. Convert the amounts, or generate a task from this file.`,
      name,
    );
  else if (usual === '%' && plain && (written || !unit))
    reading.anomaly(
      'changedUnit',
      `${subject} holds percentages in the sample, but ${quoted(plain.cell)} on ${reading.place(plain.line)} has no % sign, so the script takes it for a fraction, 100 times as much. If it is percent, add the sign.`,
      name,
    );
}
