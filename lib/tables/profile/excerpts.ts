// Describes a file that is no table: its size, some text from its start, middle and end, and what that would miss.
import { constants, gunzipSync } from 'node:zlib';
import { fence } from '../../../common/text.js';
import { type Bytes, isGzip, readAt } from '../formats/bytes.js';
import { evidentEncoding, isBinary } from '../formats/encoding.js';
import { sizeInWords } from '../limits.js';
import type { Reading } from '../reading.js';
import { DATA_ONLY, linesWithin, type Showing, tokensIn } from './context.js';
import { documentsIn, outlineOf } from './json-outline.js';
import { oddLines } from './odd-lines.js';

const EXCERPT_BYTES = 2 ** 14;
const LINE_CHARACTERS = 1000;
/** A file up to this size is looked at whole, and a larger one in pieces. */
const WHOLE_BYTES = 2 ** 24;
const PIECES = 32;
const ODD_LINES = 10;
const LINES_COMPARED = 200_000;

export interface FileProfile {
  dialect: { format: 'text' | 'binary'; encoding?: string; gzip?: boolean };
  bytes: number;
}

function startOf({ head }: Bytes): Buffer {
  if (!isGzip(head)) return head;
  try {
    return gunzipSync(head.subarray(0, EXCERPT_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return head;
  }
}

async function encodingOf(start: Buffer, reading: Reading): Promise<string> {
  const evident = evidentEncoding(start) ?? reading.options.encoding;
  if (evident) return evident;
  // The last character may be cut.
  if (!start.toString().slice(0, -1).includes('\ufffd')) return 'utf-8';
  const lines = start
    .toString('latin1')
    .split('\n')
    .filter((line) => /[\x80-\xff]/.test(line));
  return (await import('../formats/code-page.js')).guessCodePage(Buffer.from(lines.join('\n'), 'latin1'), []).encoding;
}

export async function profileFile(bytes: Bytes, reading: Reading): Promise<FileProfile> {
  const start = startOf(bytes);
  if (isBinary(start) || isGzip(start)) return { dialect: { format: 'binary' }, bytes: bytes.size };
  const encoding = await encodingOf(start.subarray(0, 2 ** 18), reading);
  return { dialect: { format: 'text', encoding, ...(isGzip(bytes.head) && { gzip: true }) }, bytes: bytes.size };
}

export function kindInWords({ dialect }: FileProfile): string {
  return dialect.format === 'binary'
    ? 'binary file'
    : `${dialect.gzip ? 'gzipped ' : ''}text file (${dialect.encoding})`;
}

/** The whole content as one piece, if it is small enough. */
function piecesOf(bytes: Bytes, gzip = false): Buffer[] {
  if (bytes.size <= WHOLE_BYTES) {
    const whole = readAt(bytes.path, 0, bytes.size);
    try {
      return [gzip ? gunzipSync(whole, { maxOutputLength: WHOLE_BYTES }) : whole];
    } catch {
      return [];
    }
  }
  const step = 4 * Math.floor(bytes.size / PIECES / 4);
  return gzip ? [] : Array.from({ length: PIECES }, (_, at) => readAt(bytes.path, at * step, 8 * EXCERPT_BYTES));
}

export async function fileContext(bytes: Bytes, profile: FileProfile, showing: Showing): Promise<string> {
  const { maxSampleRows: maxLines, maxTokens, forPerson } = showing;
  const { format, encoding = 'utf-8', gzip } = profile.dialect;
  const opening = `A ${kindInWords(profile)} of ${sizeInWords(bytes.size)}, which the script gets unchanged.`;
  if (format === 'binary') {
    const type = await (await import('file-type')).fileTypeFromBuffer(bytes.head);
    return `${opening}${type ? ` Its type is ${type.mime}.` : ''}`;
  }
  if (bytes.size === 0 || maxLines === 0) return opening;
  const iconv = encoding === 'utf-8' ? undefined : (await import('iconv-lite')).default;
  const textOf = (buffer: Buffer): string =>
    iconv?.encodingExists(encoding) ? iconv.decode(buffer, encoding) : buffer.toString();
  const linesOf = (buffer: Buffer): string[] =>
    textOf(buffer)
      .replace(/[\r\n]+$/, '')
      .split(/\r\n|\r|\n/)
      .map((line) => (line.length > LINE_CHARACTERS ? `${line.slice(0, LINE_CHARACTERS)}…` : line));
  const linesFrom = (position: number): string[] =>
    linesOf(readAt(bytes.path, position - (position % 4), EXCERPT_BYTES + 4));
  const block = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [`${title}:\n${fence(lines.join('\n'))}`] : [];

  const pieces = piecesOf(bytes, gzip);
  const values = pieces.length === 1 ? documentsIn(textOf(pieces[0] as Buffer)) : undefined;
  const structure = values ? outlineOf([{ path: '$', values }], 0.6 * (maxTokens - 150)) : [];
  const head = [
    forPerson ? opening : `${opening} ${DATA_ONLY}`,
    ...block('It is JSON. Its structure, where $ is the document or each line, and [] each item of a list', structure),
  ].join('\n\n');
  const tokens = maxTokens - tokensIn(head) - 80;
  const small = !gzip && bytes.size <= 4 * EXCERPT_BYTES;
  const start = linesOf(startOf(bytes).subarray(0, 4 * EXCERPT_BYTES));
  if (small && start.length <= maxLines && linesWithin(start, tokens).length === start.length)
    return [head, ...block('Its lines', start)].join('\n\n');

  const take = (lines: string[], share: number): string[] =>
    linesWithin(lines.slice(0, Math.floor(maxLines * share)), tokens * share);
  const excerpts = (share: number): [string[], string[], string[]] => {
    const first = take(start, gzip ? share : share / 2);
    if (first.length === 0) first.push(`${start[0]?.slice(0, Math.max(0, tokens / 3))}…`);
    if (gzip || values) return [first, [], []];
    const rest = start.slice(first.length);
    const middle = small ? rest.slice(rest.length >> 2, rest.length >> 1) : linesFrom(bytes.size >> 1).slice(1, -1);
    const end = small ? rest.slice(rest.length >> 1) : linesFrom(bytes.size - EXCERPT_BYTES).slice(1);
    return [first, take(middle, share / 4), take(end.reverse(), share / 4).reverse()];
  };
  const all = values ? [] : pieces.flatMap((piece) => linesOf(piece).slice(...(pieces.length > 1 ? [1, -1] : [])));
  const most = Math.min(ODD_LINES, Math.floor(maxLines * 0.3));
  const odd = take(oddLines(all.slice(0, LINES_COMPARED), excerpts(0.7).flat(), most), 0.3);
  const [first, middle, end] = excerpts(odd.length > 0 ? 0.7 : 1);
  return [
    head,
    ...block('From its start', first),
    ...block('From its middle', middle),
    ...block('From its end', end),
    ...block('Lines that differ from the rest', odd),
  ].join('\n\n');
}
