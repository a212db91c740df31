// A user's Python file. It is edited as plain text, and keeps its encoding, its line ends and its first lines.
import { isUtf8 } from 'node:buffer';
import { diffArrays } from 'diff';

const MARK = '\uFEFF';
const LINES = /[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g;
const CODING = /^[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;

export interface SourceFile {
  encoding: string;
  /** The file as it is, with its byte-order mark and its own line ends. */
  exact: string;
  /** With no mark, and `\n` for every line end. */
  text: string;
}

const linesOf = (text: string): string[] => text.match(LINES) ?? [];
const bare = (line: string): string => line.replace(/[\r\n]+$/, '');
const codingLine = (lines: string[]): number => lines.slice(0, 2).findIndex((line) => CODING.test(line));

/** Undefined when the encoding has no bytes for some character. */
export async function encodeText(text: string, encoding: string): Promise<Buffer | undefined> {
  if (encoding === 'utf-8') return Buffer.from(text);
  const { default: iconv } = await import('iconv-lite');
  const bytes = iconv.encode(text, encoding);
  return iconv.decode(bytes, encoding) === text ? bytes : undefined;
}

async function decode(bytes: Buffer): Promise<Omit<SourceFile, 'text'>> {
  const head = linesOf(bytes.toString('latin1', 0, 2000));
  const declared = CODING.exec(head[codingLine(head)] ?? '')?.[1]?.replace(/-(unix|dos|mac)$/, '') ?? 'utf-8';
  const isLegacy = !/^utf[-_]?8/i.test(declared);
  if (isLegacy || !isUtf8(bytes)) {
    const { default: iconv } = await import('iconv-lite');
    // Latin-1 gives back any bytes, so a wrong guess loses nothing.
    for (const encoding of [...(isLegacy ? [declared] : []), ...(isUtf8(bytes) ? [] : ['cp1252', 'latin-1'])]) {
      const exact = iconv.encodingExists(encoding) ? iconv.decode(bytes, encoding) : undefined;
      if (exact !== undefined && (await encodeText(exact, encoding))?.equals(bytes)) return { encoding, exact };
    }
  }
  return { encoding: 'utf-8', exact: bytes.toString() };
}

export async function readSourceFile(bytes: Buffer): Promise<SourceFile> {
  const { encoding, exact } = await decode(bytes);
  return { encoding, exact, text: exact.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n') };
}

/** A reply loses the blank lines around a file, and often its `#!` and coding lines. */
function withEdges(old: string[], text: string): string[] {
  const isFilled = (line: string): boolean => line.trim() !== '';
  const given = linesOf(text.replace(/^\uFEFF/, '')).map(bare);
  const lines = given.slice(given.findIndex(isFilled), given.findLastIndex(isFilled) + 1);
  const last = old.findLastIndex(isFilled);
  if (lines.length > 0 && lines.at(-1) === old[last]?.trimEnd()) lines.splice(-1, 1, old[last] ?? '');
  if (old[0]?.startsWith('#!') && !lines[0]?.startsWith('#!')) lines.unshift(old[0]);
  const coding = old[codingLine(old)];
  if (coding && codingLine(lines) < 0) lines.splice(lines[0]?.startsWith('#!') ? 1 : 0, 0, coding);
  const lead = lines[0]?.startsWith('#!') || codingLine(lines) >= 0 ? 0 : Math.max(0, old.findIndex(isFilled));
  return [...old.slice(0, lead), ...lines, ...old.slice(last + 1)];
}

/** The exact text of `file` after an edit. Lines that stay keep their ends, and new ones get the most common. */
export function applyEdit(file: SourceFile, text: string): string {
  if (text === file.text) return file.exact;
  const mark = file.exact.startsWith(MARK) ? MARK : '';
  const old = linesOf(file.exact.slice(mark.length));
  const ends = old.map((line) => line.slice(bare(line).length));
  const share = (end: string): number => ends.filter((other) => other === end).length;
  const usual = ['\n', '\r\n', '\r'].reduce((best, end) => (share(end) > share(best) ? end : best));
  const lines: string[] = [];
  let at = 0;
  for (const { added, removed, value } of diffArrays(old.map(bare), withEdges(old.map(bare), text))) {
    if (!removed) lines.push(...value.map((line, index) => line + ((!added && ends[at + index]) || usual)));
    if (!added) at += value.length;
  }
  return mark + (ends.at(-1) === '' ? bare(lines.join('')) : lines.join(''));
}
