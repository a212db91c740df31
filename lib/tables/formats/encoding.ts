import { isAscii, isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { quoted, type Reading } from '../reading.js';
import type { Range, Text } from '../types.js';
import { type Bytes, chunksOf, startsWith } from './bytes.js';

const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };
/** Not tabs, line ends, the escapes of terminal colours, or the separators that some exports use. */
const CONTROLS = /[^\t-\r\cZ-\uffff]/g;
/** Encodings in which byte 10 is always a line feed, and what follows it does not depend on what came before. */
const DIVISIBLE = /^(?:utf-8|(?:windows-?|cp)125\d|iso-?8859-\d+|latin-?\d)$/;
const EVIDENCE_BYTES = 2 ** 15;

function markedEncoding(head: Buffer): string | undefined {
  return Object.entries(MARKS).find(([mark]) => startsWith(head, mark))?.[1];
}

/** The encoding that a byte-order mark states, or that the zero bytes of UTF-16 give away. */
export function evidentEncoding(head: Buffer): string | undefined {
  const start = head.subarray(0, 2048);
  if (markedEncoding(head) || !start.includes(0)) return markedEncoding(head);
  const zeros = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) < Math.max(2, start.length / 16) || Math.min(even, odd) > Math.max(even, odd) / 8) return;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

export function isBinary(head: Buffer): boolean {
  const encoding = evidentEncoding(head);
  if (encoding?.startsWith('utf-32')) return false;
  const wide = encoding?.startsWith('utf-16');
  const start = wide ? new TextDecoder(encoding).decode(head.subarray(0, 4096)) : head.toString('latin1', 0, 4096);
  const controls = start.match(CONTROLS)?.length ?? 0;
  return start.startsWith('%PDF-') || (controls > 2 && controls > start.length / 25);
}

/** Chunks that end between UTF-8 characters. */
async function* wholeCharacters(bytes: Bytes, reading: Reading): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunksOf(bytes, reading.signal)) {
    const joined = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    let end = joined.length;
    while (end > joined.length - 4 && (joined[end - 1] ?? 0) >= 0x80) if ((joined[--end] ?? 0) >= 0xc0) break;
    yield joined.subarray(0, end);
    rest = joined.subarray(end);
  }
  yield rest;
}

async function isAllUtf8(bytes: Bytes, reading: Reading): Promise<boolean> {
  if (bytes.whole) return isUtf8(bytes.head);
  for await (const chunk of wholeCharacters(bytes, reading)) if (!isUtf8(chunk)) return false;
  return true;
}

/** The first stretches of text that are not ASCII, from anywhere in the file. */
async function evidenceOf(bytes: Bytes, reading: Reading): Promise<Buffer> {
  let evidence = '';
  for await (const chunk of wholeCharacters(bytes, reading)) {
    if (isAscii(chunk)) continue;
    const pieces = chunk.toString('latin1').split(/[\r\n\t,;"]/);
    evidence += `${pieces.filter((piece) => /[\x80-\xff]/.test(piece)).join('\n')}\n`;
    if (evidence.length > EVIDENCE_BYTES) break;
  }
  return Buffer.from(evidence, 'latin1');
}

export async function decoderOf(
  encoding: string,
): Promise<{ write(bytes: Buffer): string; end(): string | undefined }> {
  if (encoding === 'utf-8') return new StringDecoder();
  return (await import('iconv-lite')).default.getDecoder(encoding);
}

async function* decode(bytes: Bytes, encoding: string, reading: Reading, range?: Range): AsyncGenerator<string> {
  const decoder = await decoderOf(encoding);
  let first = !range?.from;
  for await (const chunk of chunksOf(bytes, reading.signal, range)) {
    const text = decoder.write(chunk);
    yield first ? text.replace(/^\ufeff+/, '') : text;
    first = false;
  }
  const last = decoder.end();
  if (last) yield last;
}

/** Stops at the first bytes that mean nothing in the text's encoding. */
async function checkDecoding(text: Text, reading: Reading): Promise<void> {
  let line = 1;
  for await (const chunk of text.chunks()) {
    const at = chunk.indexOf('\ufffd');
    const before = chunk.slice(0, at < 0 ? undefined : at).split(chunk.includes('\n') ? '\n' : '\r');
    line += before.length - 1;
    if (at < 0) continue;
    const shown = `${before.at(-1)?.slice(-20)}${chunk.slice(at, at + 10).split(/[\r\n]/)[0]}`;
    const cure = `Save the file as UTF-8, or name its encoding, as in ${reading.option('encoding', 'windows-1252')}.`;
    return reading.doubt(`${quoted(shown)} has bytes that are not ${text.encoding} text. ${cure}`, `line ${line}`);
  }
}

async function chosenEncoding(reading: Reading): Promise<string | undefined> {
  const encoding = reading.options.encoding?.toLowerCase().replace(/^utf[-_]?8(-sig)?$/, 'utf-8');
  if (!encoding || encoding === 'utf-8' || (await import('iconv-lite')).default.encodingExists(encoding))
    return encoding;
  throw reading.error(`${quoted(encoding)} is no known encoding. Try utf-8, utf-16le, windows-1252 or shift_jis.`);
}

/** The encoding that the sample was given, if the file is no plain UTF-8 and shows the task's columns in it. */
async function sampleEncoding(bytes: Bytes, reading: Reading): Promise<string | undefined> {
  const { sample, contract } = reading;
  const encoding = sample?.given?.encoding && sample.encoding;
  if (!encoding || !contract) return undefined;
  const wide = /^(?:utf|ucs)/.test(encoding);
  if (!wide && (evidentEncoding(bytes.head) || (await isAllUtf8(bytes, reading)))) return undefined;
  const head = (await import('iconv-lite')).default.decode(bytes.head.subarray(0, EVIDENCE_BYTES), encoding);
  const shown = contract.columns.filter(({ name }) => head.includes(name)).length;
  const fits = sample.header ? shown >= contract.columns.length / 2 : head.includes('\n');
  return fits && !head.slice(0, -4).includes('\ufffd') ? encoding : undefined;
}

function textOf(bytes: Bytes, encoding: string, plain: boolean, reading: Reading): Text {
  const file = DIVISIBLE.test(encoding) ? { path: bytes.path, size: bytes.size } : undefined;
  return { encoding, plain, file, chunks: (range) => decode(bytes, encoding, reading, range) };
}

export const utf8Text = (bytes: Bytes, reading: Reading): Text => textOf(bytes, 'utf-8', true, reading);

export async function openText(bytes: Bytes, reading: Reading): Promise<Text> {
  const marked = markedEncoding(bytes.head);
  const stated =
    marked ?? (await chosenEncoding(reading)) ?? (await sampleEncoding(bytes, reading)) ?? evidentEncoding(bytes.head);
  if ((stated ?? 'utf-8') === 'utf-8' && (await isAllUtf8(bytes, reading)))
    return textOf(bytes, 'utf-8', !marked && bytes.path === reading.source.path, reading);
  let encoding = stated;
  if (!encoding) {
    const { guessCodePage } = await import('./code-page.js');
    const guess = guessCodePage(
      await evidenceOf(bytes, reading),
      reading.contract?.columns.map(({ name }) => name) ?? [],
      reading.sample?.encoding,
    );
    encoding = guess.encoding;
    if (encoding !== 'utf-8')
      reading.notes.push(
        `The file is not UTF-8. It was read as ${encoding}, which gives ${quoted(guess.example)}. If that is wrong, name the encoding, as in ${reading.option('encoding', encoding)}.`,
      );
  }
  const text = textOf(bytes, encoding, false, reading);
  if (!/^utf-?(16|32)/.test(encoding) || bytes.size % 2 === 1) await checkDecoding(text, reading);
  return text;
}

/** The start of a text, for detection. */
export async function headOf(text: Text, characters = 2 ** 16): Promise<{ head: string; whole: boolean }> {
  let head = '';
  for await (const chunk of text.chunks()) {
    if (head.length >= characters) return { head, whole: false };
    head += chunk;
  }
  return { head, whole: true };
}
