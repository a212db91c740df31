// Takes the one table out of a zip archive.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { crc32 } from 'node:zlib';
import type { Entry } from 'yauzl';
import { AutoCoderError, hasCode, messageOf } from '../../../common/errors.js';
import { LIMITS, sizeInWords } from '../limits.js';
import { quoted, type Reading, some } from '../reading.js';
import { type Bytes, openBytes } from './bytes.js';

const WORKBOOK_PART = /^(?:xl\/workbook\.|mimetype$)/;
/** Folders, and what operating systems add unasked. */
const LITTER = /\/$|(?:^|\/)(?:__MACOSX\/|\.[^/]|~\$|thumbs\.db$|desktop\.ini$)/i;
const PAPERS =
  /(?:^|\/)(?:read_?me|licen[cs]e|copying|notice|manifest)[^/]*$|\.(?:md|pdf|html?|docx?|rtf|md5|sha\d+)$/i;

/** How surely a file's name is a table's: 2 for CSV and workbooks, 1 for JSON and plain text, and else 0. */
type Rank = (name: string) => number;

function choose(entries: Entry[], rank: Rank, reading: Reading): Entry | string {
  const data = entries.filter(({ fileName }) => !PAPERS.test(fileName));
  const best = data.reduce((most, { fileName }) => Math.max(most, rank(fileName)), 1);
  const tables = data.filter(({ fileName }) => rank(fileName) === best);
  const [table] = tables;
  const list = (files: Entry[]): string => some(files.map(({ fileName }) => quoted(fileName)));
  if (!table) return 'this zip archive holds none';
  if (tables.length > 1)
    return `this zip archive holds several (${list(tables)}). Unpack it, and give the one that is meant`;
  // A job on an archive of several things needs all of it.
  if (!reading.contract && !reading.options.format && data.length > 1) return 'this zip archive holds other files too';
  const others = entries.filter((entry) => entry !== table);
  reading.notes.push(
    `${quoted(table.fileName)} was read from the archive${others.length > 0 ? `, and not ${list(others)}` : ''}.`,
  );
  return table;
}

/** The table's bytes and name, or why there is none; undefined if the archive is a workbook, or cannot be opened. */
export async function unzipTable(
  bytes: Bytes,
  rank: Rank,
  reading: Reading,
): Promise<{ bytes: Bytes; name: string } | string | undefined> {
  const { openPromise } = (await import('yauzl')).default;
  const zip = await openPromise(bytes.path, { autoClose: false }).catch(() => undefined);
  if (!zip) return undefined;
  try {
    const entries: Entry[] = [];
    for await (const entry of zip.eachEntry()) {
      if (WORKBOOK_PART.test(entry.fileName)) return undefined;
      if (!LITTER.test(entry.fileName)) entries.push(entry);
    }
    const entry = choose(entries, rank, reading);
    if (typeof entry === 'string') return entry;
    if (entry.isEncrypted()) return 'this zip archive has a password. Unpack it first';
    const allowed = Math.max(LIMITS.freelyUnpackedBytes, entry.compressedSize * LIMITS.unpackRatio);
    if (entry.uncompressedSize > Math.min(allowed, LIMITS.fileBytes))
      throw reading.pastLimit(
        `it unpacks to more than the limit, which is ${LIMITS.unpackRatio} times its size or ${sizeInWords(LIMITS.fileBytes)}`,
      );
    // The library checks the size of what it unpacks, but not its sum.
    async function* checked(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      let sum = 0;
      for await (const chunk of chunks) {
        sum = crc32(chunk, sum);
        yield chunk;
      }
      if (sum !== (entry as Entry).crc32) throw new Error('its checksum is wrong');
    }
    const path = reading.temporary('.unpacked');
    await pipeline(await zip.openReadStreamPromise(entry), checked, createWriteStream(path), {
      signal: reading.signal,
    });
    return { bytes: openBytes(path, reading), name: entry.fileName };
  } catch (error) {
    reading.signal?.throwIfAborted();
    if (error instanceof AutoCoderError || hasCode(error, 'ENOSPC', 'EDQUOT', 'EROFS')) throw error;
    return `this zip archive cannot be unpacked (${messageOf(error)}). Get it again, or unpack it first`;
  } finally {
    zip.close();
  }
}
