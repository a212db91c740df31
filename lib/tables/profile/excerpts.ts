// Describes a file that is no table: its size, and some text from its start, middle and end.
import { constants, gunzipSync } from 'node:zlib';
import { fence } from '../../../common/text.js';
import { type Bytes, isGzip, readAt } from '../formats/bytes.js';
import { evidentEncoding, isBinary } from '../formats/encoding.js';
import { sizeInWords } from '../limits.js';
import type { Reading } from '../reading.js';
import { DATA_ONLY, linesWithin, tokensIn } from './context.js';

const EXCERPT_BYTES = 2 ** 14;
const LINE_CHARACTERS = 1000;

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

export async function fileContext(
  bytes: Bytes,
  profile: FileProfile,
  maxLines: number,
  maxTokens: number,
): Promise<string> {
  const { format, encoding = 'utf-8', gzip } = profile.dialect;
  const opening = `A ${kindInWords(profile)} of ${sizeInWords(bytes.size)}, which the script gets unchanged.`;
  if (format === 'binary') {
    const type = await (await import('file-type')).fileTypeFromBuffer(bytes.head);
    return `${opening}${type ? ` Its type is ${type.mime}.` : ''}`;
  }
  if (bytes.size === 0 || maxLines === 0) return opening;
  const iconv = encoding === 'utf-8' ? undefined : (await import('iconv-lite')).default;
  const linesOf = (buffer: Buffer): string[] =>
    (iconv?.encodingExists(encoding) ? iconv.decode(buffer, encoding) : buffer.toString())
      .replace(/[\r\n]+$/, '')
      .split(/\r\n|\r|\n/)
      .map((line) => (line.length > LINE_CHARACTERS ? `${line.slice(0, LINE_CHARACTERS)}…` : line));
  const linesFrom = (position: number): string[] =>
    linesOf(readAt(bytes.path, position - (position % 4), EXCERPT_BYTES + 4));
  const tokens = maxTokens - tokensIn(opening) - 80;
  const small = !gzip && bytes.size <= 4 * EXCERPT_BYTES;
  const start = linesOf(startOf(bytes).subarray(0, 4 * EXCERPT_BYTES));
  if (small && start.length <= maxLines && linesWithin(start, tokens).length === start.length)
    return `${opening} ${DATA_ONLY}\n\nIts lines:\n${fence(start.join('\n'))}`;

  const take = (lines: string[], share: number): string[] =>
    linesWithin(lines.slice(0, Math.floor(maxLines * share)), tokens * share);
  const first = take(start, gzip ? 1 : 0.5);
  if (first.length === 0) first.push(`${start[0]?.slice(0, Math.max(0, tokens / 3))}…`);
  const rest = start.slice(first.length);
  const middle = gzip
    ? []
    : small
      ? rest.slice(rest.length >> 2, rest.length >> 1)
      : linesFrom(bytes.size >> 1).slice(1, -1);
  const end = gzip ? [] : small ? rest.slice(rest.length >> 1) : linesFrom(bytes.size - EXCERPT_BYTES).slice(1);
  const excerpts = { start: first, middle: take(middle, 0.25), end: take(end.reverse(), 0.25).reverse() };
  const blocks = Object.entries(excerpts).flatMap(([part, lines]) =>
    lines.length > 0 ? `From its ${part}:\n${fence(lines.join('\n'))}` : [],
  );
  return [`${opening} ${DATA_ONLY}`, ...blocks].join('\n\n');
}
