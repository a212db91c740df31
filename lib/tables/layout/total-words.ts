// Words for a total. They only point at a row: its sums and blanks decide, so a language may be missing here.
const SPACED = [
  '(?:sub|sous-|eind|del)?tota(?:ls?|le|les|li|lt|len|al|ux|is)',
  '(?:zwischen|gesamt|end|del|slut)?sum(?:me|men|ma)?',
  'gesamt(?:betrag|ergebnis)?|insgesamt|ergebnis|overall|som|somme|somma|soma|suma|i ?alt|samtals|yhteensä|kokku|kopā',
  'viso|razem|ogółem|łącznie|celkem|(?:mezi)?součet|spolu|összesen|skupaj|ukupno|toplam|jumlah|tổng',
  'итого?|подытог|всего|разом|всього|общо|σύνολο|المجموع|الإجمالي|مجموع|סה"כ|कुल',
].join('|');
const UNSPACED = '[合总總総小集累][计計]|汇总|总和|합계|소계|총계|รวม';
const MODIFIERS = 'grand|sub|g[eé]n[eé]rale?|geral|genel|ara|общий|cộng|keseluruhan';

const WORD = new RegExp(`(?<!\\p{L})(?:${SPACED})(?!\\p{L})|${UNSPACED}`, 'iu');
const ONLY_WORDS = new RegExp(`^[^\\p{L}\\d]*(?:(?:${SPACED}|${UNSPACED}|${MODIFIERS})(?:[^\\p{L}\\d]+|$))+$`, 'iu');

export const Wording = { none: 0, within: 1, alone: 2 } as const;

/** Whether a cell has a word for a total, as `North total` does, or nothing else. */
export function wordingOf(cell: string): number {
  if (cell.length > 80 || !WORD.test(cell)) return Wording.none;
  return ONLY_WORDS.test(cell) ? Wording.alone : Wording.within;
}
