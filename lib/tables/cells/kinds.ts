/** What one cell can be. A column's type follows from the kinds in it. */
export const Kind = {
  blank: 0,
  /** `NA`, `null`, `-`: missing among numbers, dates or booleans, but text among text. */
  missing: 1,
  text: 2,
  int: 3,
  /** Past 2^53. */
  bigInt: 4,
  /** `07`. */
  paddedInt: 5,
  /** `00501`, `+4930123456`. */
  code: 6,
  /** `1.5`, `1e3`. */
  point: 7,
  infinity: 8,
  /** `1.234`: decimals or thousands. */
  onePoint: 9,
  /** `1,234`: decimals or thousands. */
  oneComma: 10,
  /** `1,234.5`, `1,234,567`. */
  groupedPoint: 11,
  /** `1,5`, `1.234,5`, `1.234.567`. */
  comma: 12,
  /** `1 234`. */
  spaced: 13,
  lowerBool: 14,
  titleBool: 15,
  upperBool: 16,
  isoDate: 17,
  /** `2024-01-31T10:00:00`. */
  isoTime: 18,
  /** `2024-01-31 10:00:00`. */
  isoSpaceTime: 19,
  /** Any other spelling that has one meaning. */
  date: 20,
  dayFirst: 21,
  monthFirst: 22,
  /** `03/04/2024`. */
  eitherFirst: 23,
  /** `45/12/31`. */
  yearFirst: 24,
} as const;

export const KIND_COUNT = Object.keys(Kind).length;

export type Family = 'numbers' | 'booleans' | 'dates';

export function familyOf(kind: number): Family | undefined {
  if (kind >= Kind.isoDate) return 'dates';
  if (kind >= Kind.lowerBool) return 'booleans';
  return kind >= Kind.int ? 'numbers' : undefined;
}
