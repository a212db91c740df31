// Writes one sheet of a workbook as CSV. For a large workbook this file is also the entry of a worker thread.
import { parentPort, workerData } from 'node:worker_threads';
import { type CellObject, SSF, utils, type WorkBook } from '@e965/xlsx';
import type { TableContract } from '../../../common/contracts/tables.js';
import { nameCounter, nameKey } from '../names.js';
import type { Merge, Stored } from '../types.js';
import { csvLine, writePieces } from './csv.js';
import { readBook } from './read-book.js';

export interface SheetRequest {
  source: string;
  target: string;
  sheet?: string | number;
  contract?: TableContract;
}

export interface SheetResult {
  /** The sheets that hold anything. */
  sheets: string[];
  chosen?: string;
  /** The sheets that the library could not read, and the first of them that might else have been chosen. */
  damaged: string[];
  missed?: string;
  /** The first cell whose formula was never computed. */
  uncomputed?: string;
  merges: Merge[];
  stored: Required<Stored>;
}

type Cells = (CellObject | undefined)[];

const pad = (value: number, length = 2): string => String(value).padStart(length, '0');

/** From the stored number, never through a `Date` in the machine's zone. */
function dateText(serial: number, format: string, date1904: boolean): string {
  const milliseconds = Math.round(serial * 86_400_000);
  const clock = new Date(milliseconds % 86_400_000).toISOString().slice(11, 23).replace('.000', '');
  const codes = format.replace(/"[^"]*"|\[(?![hms]+\])[^\]]*\]|\\./gi, '');
  if (!/[dy]|mmm/i.test(codes)) return `${pad(Math.floor(milliseconds / 3_600_000))}${clock.slice(2)}`;
  const { y, m, d } = SSF.parse_date_code(Math.floor(milliseconds / 86_400_000), { date1904 });
  const day = `${pad(y, 4)}-${pad(m)}-${pad(d)}`;
  return clock === '00:00:00' && !/h/i.test(codes) ? day : `${day}T${clock}`;
}

function cellText(cell: CellObject | undefined, date1904: boolean): string {
  if (cell?.v === undefined || cell.t === 'z') return '';
  if (cell.t === 'e') return utils.format_cell(cell) || '#ERROR!';
  if (typeof cell.v !== 'number') return cell.v instanceof Date ? cell.v.toISOString() : String(cell.v);
  const format = String(cell.z ?? 'General');
  if (format === 'General') return String(cell.v);
  if (SSF.is_date(format) && cell.v >= 0 && cell.v < 2_957_000) return dateText(cell.v, format, date1904);
  // A postcode or an account number, stored as a number and shown with its zeros.
  return /^0{2,}$/.test(format) && Number.isInteger(cell.v) && cell.v >= 0
    ? pad(cell.v, format.length)
    : String(cell.v);
}

/** The currency or the percent sign that a number format shows. `[$-409]` only names a language. */
function unitOf(format: string): string | undefined {
  const stated = /\[\$([^-\]]+)/.exec(format)?.[1]?.trim();
  const rest = format.replace(/\[[^\]]*\]|_./g, '');
  return stated ?? /\p{Sc}/u.exec(rest)?.[0] ?? (rest.replace(/"[^"]*"|\\./g, '').includes('%') ? '%' : undefined);
}

/** Gives what takes each number of a sheet, and keeps in `stored` what its text will not show. */
function numberKeeper({
  fractions,
  units,
  rounded,
}: Required<Stored>): (cell: CellObject, r: number, c: number) => void {
  const shown = new Map<unknown, string>();
  return ({ v, z }, r, c) => {
    if (!Number.isInteger(v)) fractions.add(c);
    else if (Math.abs(v as number) >= 1e15 && !rounded.has(c)) rounded.set(c, utils.encode_cell({ r, c }));
    if (!shown.has(z)) shown.set(z, unitOf(String(z ?? '')) ?? '');
    const unit = shown.get(z) as string;
    const known = units.get(c)?.find((seen) => seen.unit === unit);
    if (known) known.last = r + 1;
    else units.set(c, [...(units.get(c) ?? []), { unit, first: r + 1, last: r + 1 }]);
  };
}

const rowsOf = (book: WorkBook, name: string): (Cells | undefined)[] => book.Sheets[name]?.['!data'] ?? [];

function find(names: string[], sheet: string | number): string | undefined {
  if (typeof sheet === 'number') return names[sheet - 1];
  return (
    names.find((name) => name === sheet) ??
    names.find((name) => nameKey(name) === nameKey(sheet)) ??
    names[Number(sheet) - 1]
  );
}

function choose(book: WorkBook, sheets: string[], { sheet, contract }: SheetRequest): string | undefined {
  const names = book.SheetNames;
  if (sheet) return find(names, sheet);
  const visible = sheets.filter((name) => !book.Workbook?.Sheets?.[names.indexOf(name)]?.Hidden);
  const candidates = visible.length > 0 ? visible : sheets;
  if (!contract) return candidates[0];
  const named = nameCounter(contract);
  const fits = candidates.map((name) =>
    Math.max(
      0,
      ...Array.from(rowsOf(book, name).slice(0, 50), (cells) =>
        named(Array.from(cells ?? [], (cell) => cellText(cell, false))),
      ),
    ),
  );
  const best = candidates.filter((_, at) => fits[at] === Math.max(...fits));
  const usual = contract.read?.sheet && find(names, contract.read.sheet);
  return usual && best.includes(usual) ? usual : best[0];
}

function damage(book: WorkBook, chosen: string | undefined, { sheet, contract }: SheetRequest) {
  const names = book.SheetNames;
  // A macro's module is listed as a sheet that has no cells: very hidden, or in the older formats.
  const hasCells = (at: number): boolean =>
    /^xls[xb]$/.test(book.bookType ?? '') && book.Workbook?.Sheets?.[at]?.Hidden !== 2;
  const damaged = names.filter((name, at) => !(name in book.Sheets) && hasCells(at));
  const usual = contract?.read?.sheet && find(names, contract.read.sheet);
  const isAhead = (at: number): boolean =>
    chosen === undefined || (at < names.indexOf(chosen) && !book.Workbook?.Sheets?.[at]?.Hidden);
  const missed = damaged.find((name) => (sheet ? name === chosen : name === usual || isAhead(names.indexOf(name))));
  return { damaged, missed };
}

export async function sheetToCsv(request: SheetRequest): Promise<SheetResult> {
  const book = readBook(request.source);
  const date1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const isFilled = (cell?: CellObject): boolean =>
    cell !== undefined && cell.t !== 'z' && cell.v !== undefined && cell.v !== '';
  const sheets = book.SheetNames.filter((name) => rowsOf(book, name).some((cells) => cells?.some(isFilled)));
  const chosen = choose(book, sheets, request);
  const ranges = book.Sheets[chosen ?? '']?.['!merges'] ?? [];
  const merges = ranges.map(({ s, e }) => ({ top: s.r + 1, bottom: e.r + 1, left: s.c, right: e.c }));
  const result: SheetResult = {
    sheets,
    chosen,
    ...damage(book, chosen, request),
    merges,
    stored: { fractions: new Set(), units: new Map(), rounded: new Map() },
  };
  const keep = numberKeeper(result.stored);
  const rows = result.chosen === undefined ? [] : rowsOf(book, result.chosen);
  const extent = (cells: Cells = []): number => cells.findLastIndex((cell) => isFilled(cell) || cell?.f) + 1;
  const width = rows.reduce((most, cells) => Math.max(most, extent(cells)), 1);
  const height = rows.findLastIndex((cells) => extent(cells) > 0) + 1;
  function* pieces(): Generator<string> {
    let piece = '';
    for (let r = 0; r < height; r++) {
      const cells = Array.from({ length: extent(rows[r]) > 0 ? width : 1 }, (_, c) => {
        const cell = rows[r]?.[c];
        if (cell?.f && (cell.t === 'z' || cell.v === undefined)) result.uncomputed ??= utils.encode_cell({ r, c });
        if (cell?.t === 'n' && cell.v !== undefined) keep(cell, r, c);
        return cellText(cell, date1904);
      });
      piece += csvLine(cells);
      if (piece.length < 2 ** 16) continue;
      yield piece;
      piece = '';
    }
    yield piece;
  }
  await writePieces(request.target, pieces());
  return result;
}

if (workerData?.sheetJob) parentPort?.postMessage(await sheetToCsv(workerData.sheetJob));
