// A cell of a CSV file that is written for people. The patterns mean the same to JavaScript and to DuckDB.
import { sqlString } from '../tables/index.js';

const FORMULA =
  '^([ \\t\\r\\n\u00a0\u1680\u2000-\u200b\u2028\u2029\u202f\u205f\u3000\ufeff]*[-=+@＝＋－＠]|[\\t\\r\\n])';
const NUMBER = '^-?[0-9]+(\\.[0-9]+)?([eE][+-]?[0-9]+)?$';
/** Control characters other than tabs and line ends, and those that reverse the direction of what follows. */
const CONTROL = '[\\x00-\\x08\\x0b\\x0c\\x0e-\\x1f\\x7f-\\x9f\u202a-\u202e\u2066-\u2069]';
/** Some spreadsheets split at semicolons or tabs too. */
const QUOTED = '[",;\\t\\r\\n]';
const MARK = '\ufffd';

const [formula, number, control, quoted] = [RegExp(FORMULA), RegExp(NUMBER), RegExp(CONTROL, 'g'), RegExp(QUOTED)];

/** An apostrophe keeps a spreadsheet from running text as a formula. A negative number needs none. */
export function safeCell(text: string, mayBeNumber = false): string {
  const shown = text.replace(control, MARK);
  const safe = formula.test(shown) && !(mayBeNumber && number.test(shown)) ? `'${shown}` : shown;
  return quoted.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** `safeCell(text, true)` as SQL, for a column of text. */
export function safeCellSql(column: string): string {
  const matches = (pattern: string): string => `regexp_matches(${column}, ${sqlString(pattern)})`;
  const apostrophe = `CASE WHEN ${matches(FORMULA)} AND NOT ${matches(NUMBER)} THEN '''' ELSE '' END`;
  const safe = `${apostrophe} || regexp_replace(${column}, ${sqlString(CONTROL)}, '${MARK}', 'g')`;
  return `CASE WHEN ${column} IS NULL THEN ''
    WHEN NOT ${matches(`${FORMULA}|${CONTROL}|${QUOTED}`)} THEN ${column}
    WHEN ${matches(QUOTED)} THEN '"' || replace(${safe}, '"', '""') || '"'
    ELSE ${safe} END`;
}
