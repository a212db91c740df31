import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { hasCode, messageOf } from '../../../common/errors.js';
import { LIMITS, sizeInWords } from '../limits.js';
import { quoted, type Reading, some } from '../reading.js';
import type { Grid, Text } from '../types.js';
import { type Bytes, openBytes, readAt, startsWith } from './bytes.js';
import { convertedRows } from './converted-grid.js';
import { tidied, writePieces } from './csv.js';
import type { SheetRequest, SheetResult } from './sheet-to-csv.js';

/** The library reads a workbook in one go. Past this size, that would hold up the event loop. */
const IN_PROCESS_BYTES = 2 ** 22;

/** What a zip file's directory, at its end, says that its entries unpack to. */
function unpackedSize(bytes: Bytes): number {
  if (!startsWith(bytes.head, '504b')) return bytes.size;
  const tail = readAt(bytes.path, Math.max(0, bytes.size - 2 ** 20), 2 ** 20);
  const entry = Buffer.from('504b0102', 'hex');
  const end = tail.lastIndexOf(Buffer.from('504b0506', 'hex'));
  if (end < 0 || end + 16 > tail.length) return bytes.size;
  let size = 0;
  let at = tail.indexOf(entry, Math.max(0, end - tail.readUInt32LE(end + 12) - 76));
  for (; at >= 0 && at + 28 <= end; at = tail.indexOf(entry, at + 46)) size += tail.readUInt32LE(at + 24);
  return Math.max(size, bytes.size);
}

async function inThread(sheetJob: SheetRequest, signal?: AbortSignal): Promise<SheetResult> {
  const worker = new Worker(new URL('./sheet-to-csv.js', import.meta.url), {
    workerData: { sheetJob },
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: 4096 },
  });
  try {
    return (await once(worker, 'message', { signal }))[0];
  } finally {
    await worker.terminate();
  }
}

export async function workbookGrid(bytes: Bytes, reading: Reading): Promise<Grid> {
  const size = unpackedSize(bytes);
  if (size > LIMITS.workbookBytes)
    throw reading.pastLimit(
      `the workbook unpacks to ${sizeInWords(size)}, and the limit is ${sizeInWords(LIMITS.workbookBytes)}. Save the sheet as CSV`,
    );
  const { sheet, tidy = true } = reading.options;
  const request = { source: bytes.path, target: reading.temporary('.csv'), sheet, contract: reading.contract };
  const converting =
    size > IN_PROCESS_BYTES
      ? inThread(request, reading.signal)
      : (await import('./sheet-to-csv.js')).sheetToCsv(request);
  const { sheets, chosen, damaged, missed, uncomputed, merges, stored } = await converting.catch((error: unknown) => {
    reading.signal?.throwIfAborted();
    if (hasCode(error, 'ENOSPC')) throw error;
    throw reading.error(
      `the workbook cannot be read (${messageOf(error)}). Save it again with no password, or as CSV.`,
    );
  });
  const list = some(sheets.map(quoted), sheets.length, 20);
  const lost = missed ?? (reading.options.sheets?.includes('*') ? damaged[0] : undefined);
  if (lost !== undefined) {
    const others = sheets[0] ? `, or choose another sheet, as with ${reading.option('sheet', sheets[0])}` : '';
    throw reading.error(`sheet ${quoted(lost)} is damaged. Get the workbook again or save it again${others}.`);
  }
  if (damaged.length > 0 && sheet === undefined)
    reading.notes.push(`These sheets are damaged, and were not read: ${some(damaged.map(quoted))}.`);
  if (sheets.length === 0) throw reading.error('the workbook is empty.');
  if (chosen === undefined || !sheets.includes(chosen))
    throw reading.error(`sheet ${JSON.stringify(sheet)} is empty or does not exist. The sheets with data are ${list}.`);
  const other = sheets.find((name) => name !== chosen);
  if (sheet === undefined && other && !reading.options.sheets)
    reading.notes.push(
      `Of the sheets ${list}, only ${quoted(chosen)} was read. Choose another with ${reading.option('sheet', other)}, or all with sheets=*.`,
    );
  if (uncomputed && !reading.options.sheets)
    reading.doubt(
      'a formula has no stored value. Open the workbook in a spreadsheet program and save it.',
      `sheet ${quoted(chosen)}, cell ${uncomputed}`,
    );
  return {
    dialect: { format: 'excel', sheet: chosen, ...(other && { sheets }) },
    unit: 'row',
    merges,
    stored,
    batches: convertedRows(request.target, reading, tidy ? tidied : undefined),
  };
}

/** The tables of a web page or of a part of one, which many a program exports under the name of a workbook. */
export async function pageGrid(text: Text, reading: Reading): Promise<Grid> {
  // HTML lets a cell's end tag be left out, but the library would then join the cell to the next.
  let open = false;
  const closeCells = (html: string): string =>
    html.replace(/<(\/?)(t[dh]|tr|table)(?=[\s>])/gi, (tag, end: string, name: string) => {
      const cell = /^t[dh]$/i.test(name);
      const unclosed = open && (end ? !cell : name.length === 2);
      open = cell && !end;
      return unclosed ? `</td>${tag}` : tag;
    });
  // The library knows a page by its first tag, and its encoding by a byte-order mark.
  async function* page(): AsyncGenerator<string> {
    yield '\ufeff<html>';
    let rest = '';
    for await (const chunk of text.chunks()) {
      const all = rest + chunk;
      const cut = all.includes('<') ? all.lastIndexOf('<') : all.length;
      yield closeCells(all.slice(0, cut));
      rest = all.slice(cut);
    }
    yield closeCells(rest);
  }
  const path = reading.temporary('.html');
  await writePieces(path, page());
  return workbookGrid(openBytes(path, reading), reading);
}
