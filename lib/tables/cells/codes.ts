// Tells codes, addresses and lists from the numbers and dates that they look like, and finds ids that have lost digits.

import { wordsOf } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import { isNumeric } from '../types.js';
import { type Family, Kind } from './kinds.js';
import type { Found } from './tally.js';

const ID =
  /(?:^| )(?:id|key|code|sku|zip|zipcode|postcode|plz|ean|upc|gtin|isbn|imei|iban|barcode|ref|reference|serial|tracking|account|acct|konto|phone|telephone|tel|telefon|mobile|fax|dni|cpf|rut|ip)$| (?:no|nr|num|number)$|\p{L}(?:nummer|nr)$|^(?:id|c[oó]digo|num[eé]ro) /u;
const POSTAL = /(?:^| )(?:zip|plz|(?:zip|post|postal) ?code|(?:tele)?phone(?: no| number)?)$/;
const COUNT = /(?:^| )(?:total|count|sum|avg|average|mean|per|by|amount|balance|de)(?: |$)/;
const VERSION = /(?:^| )(?:version|ver|firmware|build|section|chapter|clause|wbs|icd\d*|dewey)$/;
const LIST = /(?:^| )(?:choices|options|answers|selections?|selected|tags|list|ids|codes)$/;
const DATE = /date|datum|fecha|(?:^| )(?:data|day|dag|tag|dt|dob|born)$|buchungstag|дата|日付|日期/;
const BIRTH =
  /birth|(?:^| )(?:born|dob|geb)(?: |$)|gebur|geboorte|geboren|naissance|nacimiento|nasci|urodz|född|føds|рожд|生/;

export const namesId = (name: string): boolean =>
  ID.test(wordsOf(name)) && (/^id /.test(wordsOf(name)) || !COUNT.test(wordsOf(name)));
export const namesDate = (name: string): boolean => DATE.test(wordsOf(name)) && !namesId(name);
export const namesBirth = (name: string): boolean => BIRTH.test(wordsOf(name));

/**
 * What a column of a sample holds, if it only looks like `family`. `commaFile` says that commas separate the cells and
 * that no other column has decimal commas.
 */
export function lookalike({ name, tally }: Found, family: Family, commaFile: () => boolean): string | undefined {
  const { signs } = tally;
  const words = wordsOf(name);
  if (family === 'dates') {
    const spelled = tally.count(Kind.isoDate, Kind.isoTime, Kind.isoSpaceTime) === 0 && !tally.timed;
    return spelled &&
      !DATE.test(words) &&
      (namesId(name) || VERSION.test(words) || /^(?:part|model|sortcode)$/.test(words))
      ? 'codes'
      : undefined;
  }
  if (family !== 'numbers' || tally.amounts?.unit) return undefined;
  const all = tally.count(...tally.kinds());
  const whole = tally.count(Kind.int, Kind.bigInt);
  const grouped = tally.count(Kind.comma, Kind.oneComma, Kind.groupedPoint, Kind.spaced);
  // The next file's postcodes may begin with a zero, though this one's do not.
  if (whole === all && POSTAL.test(words) && namesId(name) && tally.longest >= 4) return 'codes';
  if (tally.wrapped && whole === all && (namesId(name) || tally.longest >= 8)) return 'codes';
  if ((whole === all && !tally.amounts?.first) || signs.shortened > 0) return undefined;
  if (signs.addresses === all) return 'addresses';
  if ((signs.lettered > 0 && signs.lettered + whole === all) || VERSION.test(words) || (grouped > 0 && namesId(name)))
    return 'codes';
  if (/(?:^| )code$/.test(words) && !/\.0$/.test(tally.first(Kind.point)?.cell ?? '')) return 'codes';
  if (grouped > 0 && LIST.test(words)) return 'lists';
  if (signs.pairs > 1 && signs.oddPairs > 0 && whole > 0 && signs.pairs + whole === all && commaFile()) return 'lists';
  // Among whole numbers, `5-` is a grade, and `(1)` is negative only beside a number that is not.
  const signed = whole === all && tally.amounts?.first?.cell;
  const marks = signed && !(signed.startsWith('(') && tally.plainNumbers > 0);
  return marks ? 'codes' : undefined;
}

/** Refuses a column of ids, or of whole numbers, that a spreadsheet has rounded. `stored` is a workbook's own such cell. */
export function checkDigits({ name, tally, wanted }: Found, stored: string | undefined, reading: Reading): void {
  const { firstShortened, shortened } = tally.signs;
  if (wanted?.type === 'float' || wanted?.written?.scientific) return;
  const cure = 'Export the file again with the column as text, and do not save it from a spreadsheet.';
  if (stored && (namesId(name) || wanted?.type === 'bigint'))
    reading.doubt(
      `a spreadsheet keeps only 15 digits of a number, so this id has lost its last ones. ${cure}`,
      `cell ${stored}, column ${quoted(name)}`,
    );
  if (!firstShortened) return;
  const { cell, line } = firstShortened;
  const lost = `${quoted(cell)} is in scientific form and has lost digits, as an id does in a spreadsheet`;
  const exact = isNumeric(wanted?.type) ? /[.,E]/.test(cell) : wanted?.type === 'str' && !reading.legacy;
  if (exact || namesId(name)) {
    const keep = `To hand it over as it is, set ${reading.option('textColumns', name)}.`;
    reading.doubt(`${lost}. ${cure}${isNumeric(wanted?.type) ? '' : ` ${keep}`}`, reading.place(line, name));
  } else if (/^\d[.,]\d{4,5}E\+1\d$/.test(cell) && tally.count(Kind.point, Kind.comma) === shortened)
    reading.anomaly('lostDigits', `On ${reading.place(line, name)}, ${lost}. If it is one: ${cure}`, name);
}
