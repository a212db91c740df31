// Reading the rows of an out folder in order of file, without holding them all.
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { AutoCoderError } from '../../common/errors.js';
import { type Delivery, LAYOUT, type Row } from './layout.js';
import { markOf } from './originals.js';
import type { BatchStorage } from './storage.js';

export function byFile(a: { file: string }, b: { file: string }): number {
  return a.file < b.file ? -1 : Number(a.file > b.file);
}

function byDelivery(a: Delivery, b: Delivery): number {
  return byFile(a, b) || (a.delivery ?? 1) - (b.delivery ?? 1);
}

/** A pass goes through its files in order, so its parts, in order of name, hold sorted rows. */
export function partPath(run: string, pass: number, from: number): string {
  return `${LAYOUT.parts}/${run}-${String(pass).padStart(3, '0')}-${String(from).padStart(9, '0')}.jsonl`;
}

export async function listParts(storage: BatchStorage): Promise<string[]> {
  return (await storage.list(LAYOUT.parts)).filter((path) => path.endsWith('.jsonl')).sort();
}

function parseRow(line: string, path: string): Row {
  try {
    return JSON.parse(line) as Row;
  } catch {
    throw new AutoCoderError(
      'bad_input',
      `${path} in the results is damaged. Delete it, and its files are done again.`,
    );
  }
}

/** A file's lines, some hundreds at a time: a promise for each would cost more than parsing it. */
export async function* readLines(storage: Pick<BatchStorage, 'read'>, path: string): AsyncGenerator<string[]> {
  const pipe = new PassThrough({ encoding: 'utf8', highWaterMark: 2 ** 18 });
  storage
    .read(path, (content) => pipeline(content, pipe, { end: false }))
    .then(
      () => pipe.end(),
      (error: Error) => pipe.destroy(error),
    );
  let rest = '';
  for await (const text of pipe as AsyncIterable<string>) {
    const lines = text.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (lines.length > 0) yield lines;
  }
  if (rest) yield [rest];
}

/** Whether a line is worth parsing. In a large folder, parsing the rows is most of a run's cost. */
type LineTest = (line: string) => boolean;

/** The rows of files that are read one after another, in blocks. A file that is not there has none. */
export async function* readBlocks(storage: BatchStorage, paths: string[], only?: LineTest): AsyncGenerator<Row[]> {
  for (const path of paths)
    for await (const block of readLines(storage, path)) {
      const rows = (only ? block.filter(only) : block).map((line) => parseRow(line, path));
      if (rows.length > 0) yield rows;
    }
}

export async function* readRows(storage: BatchStorage, paths: string[]): AsyncGenerator<Row> {
  for await (const rows of readBlocks(storage, paths)) yield* rows;
}

/** Two sorted streams as one. Of two rows for one delivery, the later stream's wins. */
async function* merged(earlier: AsyncIterable<Row[]>, later: AsyncGenerator<Row[]>): AsyncGenerator<Row[]> {
  try {
    let [rows, at]: [Row[] | undefined, number] = [(await later.next()).value, 0];
    for await (const block of earlier) {
      let both: Row[] = [];
      for (const row of block) {
        let order = 1;
        while (rows && order !== 0) {
          order = byDelivery(rows[at] as Row, row);
          if (order > 0) break;
          both.push(rows[at++] as Row);
          if (at < rows.length) continue;
          yield both;
          [both, rows, at] = [[], (await later.next()).value, 0];
        }
        if (order !== 0) both.push(row);
      }
      if (both.length > 0) yield both;
    }
    if (rows) yield rows.slice(at);
    yield* later;
  } finally {
    await later.return(undefined);
  }
}

/** Each delivery's latest row, from the merged rows and these parts, in blocks. `only` passes over no row of a part. */
export function currentBlocks(storage: BatchStorage, parts: string[], only?: LineTest): AsyncGenerator<Row[]> {
  const passes = new Map<string, string[]>();
  for (const path of parts) {
    const pass = path.replace(/-\d+\.jsonl$/, '');
    passes.set(pass, [...(passes.get(pass) ?? []), path]);
  }
  const merging = [...passes.values()].map((paths) => readBlocks(storage, paths));
  return merging.reduce(merged, readBlocks(storage, [LAYOUT.rows], only));
}

export async function* currentRows(storage: BatchStorage, parts: string[]): AsyncGenerator<Row> {
  for await (const rows of currentBlocks(storage, parts)) yield* rows;
}

/** A test for the lines of these files. A row's first field is its file. */
export function linesOfFiles(files: string[]): LineTest {
  const start = (line: string): string => line.slice(0, line.indexOf('",'));
  const starts = new Set(files.map((file) => start(JSON.stringify({ file, status: '' }))));
  return (line) => starts.has(start(line));
}

/** A test for the lines whose content may be another row's too. Undefined if there are none. */
export async function linesOfTwins(storage: BatchStorage, parts: string[]): Promise<LineTest | undefined> {
  const field = '"content":{"sha256":"';
  const startOfHash = (line: string): number | undefined => {
    const at = line.indexOf(field);
    return at < 0 ? undefined : markOf(line.slice(at + field.length));
  };
  const [seen, repeated] = [new Set<number | undefined>(), new Set<number | undefined>()];
  for (const path of [LAYOUT.rows, ...parts])
    for await (const lines of readLines(storage, path))
      for (const hash of lines.map(startOfHash)) if (hash !== undefined) (seen.has(hash) ? repeated : seen).add(hash);
  return repeated.size > 0 ? (line) => repeated.has(startOfHash(line)) : undefined;
}
