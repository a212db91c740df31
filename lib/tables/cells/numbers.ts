import { Kind } from './kinds.js';

export type DecimalMark = '.' | ',';

const GROUP_SPACE = /[ '’\u00a0\u2009\u202f]/g;
const SPACED = /^[+-]?[1-9]\d{0,2}(?:[ '’\u00a0\u2009\u202f]\d{3})+(?:([.,])\d+)?$/;
/** In threes, or the Indian way. */
const COMMA_GROUPS = /^[+-]?[1-9](?:\d{0,2}(?:,\d{3})+|\d?(?:,\d\d)+,\d{3})(?:\.\d+)?$/;
const POINT_GROUPS = /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?$/;
const ONE_COMMA = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const DECIMAL_COMMA = /^[+-]?(?:0|[1-9]\d*),\d+(?:[eE][+-]?\d{1,2})?$/;
const EXPONENT = /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)[eE][+-]?\d{1,3}$/;
const SAFE = String(Number.MAX_SAFE_INTEGER);

/** The kind of a cell that is only a sign, digits and a point; undefined for any other. This is the hot path. */
export function plainNumberKind(cell: string): number | undefined {
  const first = cell.charCodeAt(0);
  const start = first === 45 || first === 43 ? 1 : 0;
  let point = -1;
  for (let at = start; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code >= 48 && code <= 57) continue;
    if (code !== 46 || point >= 0) return undefined;
    point = at;
  }
  if (cell.length - start === (point < 0 ? 0 : 1)) return undefined;
  const digits = (point < 0 ? cell.length : point) - start;
  const zero = cell.charCodeAt(start) === 48;
  if (zero && digits > 1) return cell.length === 2 ? Kind.paddedInt : Kind.code;
  if (point >= 0) return cell.length - point === 4 && digits >= 1 && digits <= 3 && !zero ? Kind.onePoint : Kind.point;
  // A telephone number, or more digits than any number type holds.
  if ((first === 43 && digits >= 8) || digits > 38) return Kind.code;
  return digits > SAFE.length || (digits === SAFE.length && cell.slice(start) > SAFE) ? Kind.bigInt : Kind.int;
}

/** Full-width digits and the typographic minus, as ASCII. */
export function asciiNumber(cell: string): string {
  return /[−０-９]/.test(cell)
    ? cell.replace(/[．，－０-９]/g, (wide) => wide.normalize('NFKC')).replace('−', '-')
    : cell;
}

export const hasSpacedGroups = (cell: string): boolean => SPACED.test(cell);

export function spelledNumberKind(cell: string): number | undefined {
  if (EXPONENT.test(cell)) return Number.isFinite(Number(cell)) ? Kind.point : undefined;
  if (ONE_COMMA.test(cell)) return Kind.oneComma;
  if (DECIMAL_COMMA.test(cell) || POINT_GROUPS.test(cell)) return Kind.comma;
  if (COMMA_GROUPS.test(cell)) return Kind.groupedPoint;
  const spaced = SPACED.exec(cell);
  if (!spaced) return undefined;
  return spaced[1] === ',' ? Kind.comma : spaced[1] ? Kind.groupedPoint : Kind.spaced;
}

/** Changes the spelling alone, so that no digit is lost. */
export function plainNumber(cell: string, mark: DecimalMark): string {
  if (mark === ',' && /^-?[1-9]\d*,\d+$/.test(cell)) return cell.replace(',', '.');
  const bare = asciiNumber(cell).replace(GROUP_SPACE, '');
  const plain = mark === '.' ? bare.replaceAll(',', '') : bare.replaceAll('.', '').replace(',', '.');
  return plain.replace(/^(-?)\+?0+(?=\d)/, '$1');
}

/** `12.0` and `1.2e1` as `12`. Any other number stays as it is. */
export function wholeIfPossible(number: string): string {
  if (/\d\.0*$/.test(number)) return number.slice(0, number.indexOf('.'));
  return /e/i.test(number) && Number.isSafeInteger(Number(number)) ? String(Number(number)) : number;
}
