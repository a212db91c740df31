// Guesses the code page of text that is not UTF-8. chardet's statistics need prose, and a table may have three accented
// letters in all. So each code page is first scored by whether it makes words at all, and chardet breaks ties.
import { isUtf8 } from 'node:buffer';
import chardet from 'chardet';
import iconv from 'iconv-lite';

const word = (letters: string): RegExp =>
  new RegExp(
    `(?<!\\p{L})(?:[${letters}]\\p{Ll}*|\\p{Lu}{2,})(?!\\p{L})`.replace(/\\p\{(Ll|Lu)\}/g, `[\\p{$1}&&[${letters}]]`),
    'gv',
  );
/** Words with few accented letters in a row, and symbols that stand beside numbers or between words. */
const latin = (accents: string): RegExp =>
  new RegExp(
    `(?<!\\p{L})(?!\\p{L}*[^\\0-\\x7f]{4})(?!\\p{L}*(?:\\p{Ll}[\\p{Lu}--[A-Z]]))(?:(?=\\p{L}*[A-Za-z])[A-Za-z${accents}${accents.toUpperCase()}]+|[${accents}])(?!\\p{L})|(?<![^\\0-\\x7f])[€£¥°µ²³§©®™«»“”„‘–—…×±½·•ºª¿¡\\xa0](?![^\\0-\\x7f])(?<![A-Za-z][£¥³µ±½«»©®](?=[A-Za-z]))|’`,
    'gv',
  );
/** The characters that a double-byte code page puts first, which are the ones in common use. */
const common =
  (encoding: string, ...leads: [number, number][]) =>
  (text: string): string[] =>
    (text.match(/[^\0-\x7f\ufffd]/gu) ?? []).filter((character) => {
      const [lead = 0, trail = 0] = iconv.encode(character, encoding);
      const standard = encoding === 'shift_jis' || encoding === 'big5' ? trail > 0 : trail > 0xa0;
      return standard && leads.some(([from, to]) => lead >= from && lead <= to);
    });
const matching =
  (pattern: RegExp) =>
  (text: string): string[] =>
    text.match(pattern) ?? [];

/** What each code page's users write, likeliest code page first. */
const CODE_PAGES: Record<string, (text: string) => string[]> = {
  'windows-1252': matching(latin('àáâãäåæçèéêëìíîïñòóôõöøùúûüÿœß')),
  'windows-1250': matching(latin('áäâăąćçčďéęěíîĺľłńňóôöőŕřśşšţťúůüűýźżž')),
  'windows-1254': matching(latin('âçğıİîöşûü')),
  macintosh: matching(latin('àáâãäåæçèéêëìíîïñòóôõöøùúûüœß')),
  cp850: matching(latin('àáâãäåæçèéêëìíîïñòóôõöøùúûüß')),
  'windows-1251': matching(new RegExp(`${word('А-яЁёІіЇїЄє').source}|[№«»–—]`, 'gv')),
  'euc-kr': common('euc-kr', [0xa1, 0xa1], [0xb0, 0xc8]),
  gb18030: common('gb18030', [0xa1, 0xa3], [0xb0, 0xd7]),
  shift_jis: common('shift_jis', [0x81, 0x83], [0x88, 0x98]),
  big5: common('big5', [0xa1, 0xc6]),
  'euc-jp': common('euc-jp', [0xa1, 0xa5], [0xb0, 0xcf]),
  'koi8-r': matching(word('А-яЁё')),
  'windows-1253': matching(word('Ά-ώ')),
  'windows-1255': matching(/(?<!\p{L})[א-ת]+(?!\p{L})/gu),
  'windows-1256': matching(/(?<!\p{L})[\u0621-\u064a]+(?!\p{L})/gu),
};
const CHARDET_NAMES: Record<string, string> = {
  'iso-8859-1': 'windows-1252',
  'iso-8859-2': 'windows-1250',
  'iso-8859-7': 'windows-1253',
  'iso-8859-8': 'windows-1255',
  'iso-8859-9': 'windows-1254',
};

const foreign = (text: string): number => text.match(/[^\0-\x7f]/gu)?.length ?? 0;

/** `evidence` is lines of text that are not ASCII. Known column `names` settle it when they appear there, and the
 * `usual` code page wins where it makes as good words as any. */
export function guessCodePage(
  evidence: Buffer,
  names: string[],
  usual?: string,
): { encoding: string; example: string } {
  const lines = [...new Set(evidence.toString('latin1').split('\n'))].filter(Boolean).slice(0, 400);
  const valid = lines.filter((line) => isUtf8(Buffer.from(line, 'latin1')));
  // Other code pages seldom make valid UTF-8 by chance: this is UTF-8 with some stray bytes.
  if (valid.length >= lines.length / 3) return { encoding: 'utf-8', example: '' };
  const sample = Buffer.from(lines.map((line) => line.slice(0, 400)).join('\n'), 'latin1');
  const confidence = new Map<string, number>();
  for (const match of sample.length > 100 ? chardet.analyse(sample).reverse() : []) {
    const name = match.name.toLowerCase();
    confidence.set(CHARDET_NAMES[name] ?? name, match.confidence / 100);
  }
  const guesses = Object.entries(CODE_PAGES).map(([encoding, plausible], rank) => {
    const text = iconv.decode(sample, encoding);
    const named = names.some((name) => foreign(name) > 0 && text.toLowerCase().includes(name.toLowerCase()));
    const share = foreign(plausible(text).join('')) / Math.max(1, foreign(text));
    // A Western word's accent and the letter after it can pass for one Asian character, alone among Latin letters.
    const inWords =
      text.match(/[A-Za-z][\u3000-\ud7ff](?![\u3000-\ud7ff])|(?<![\u3000-\ud7ff])[\u3000-\ud7ff][a-z]/g)?.length ?? 0;
    const faults = (text.includes('\ufffd') ? 0.5 : 0) + inWords / Math.max(1, foreign(text));
    const score =
      Number(named) +
      share -
      faults +
      0.15 * (confidence.get(encoding) ?? 0) -
      0.003 * rank +
      (encoding === usual ? 0.2 : 0);
    return { encoding, example: text.split('\n')[0] ?? '', score };
  });
  return guesses.reduce((best, guess) => (guess.score > best.score ? guess : best));
}
