// Reading the rows of an out folder in order of file, without holding them all.
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { AutoCoderError } from '../../common/errors.js';
import { LAYOUT, type Row } from './layout.js';
import type { BatchStorage } from './storage.js';

export function byFile(a: { file: string }, b: { file: string }): number {
  return a.file < b.file ? -1 : Number(a.file > b.file);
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

/** The rows of files that are read one after another. A file that is not there has none. */
export async function* readRows(storage: BatchStorage, paths: string[]): AsyncGenerator<Row> {
  for (const path of paths) {
    const pipe = new PassThrough({ encoding: 'utf8' });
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
      for (const line of lines) yield parseRow(line, path);
    }
    if (rest) yield parseRow(rest, path);
  }
}

/** Each file's latest row, from the merged rows and these parts. */
export async function* currentRows(storage: BatchStorage, parts: string[]): AsyncGenerator<Row> {
  const passes = new Map<string, string[]>([['', [LAYOUT.rows]]]);
  for (const path of parts) {
    const pass = path.replace(/-\d+\.jsonl$/, '');
    passes.set(pass, [...(passes.get(pass) ?? []), path]);
  }
  const streams = [...passes.values()].map((paths) => readRows(storage, paths));
  const next = async (index: number): Promise<Row | undefined> => (await streams[index]?.next())?.value;
  try {
    const heads = await Promise.all(streams.map((_, index) => next(index)));
    for (;;) {
      // Of rows for one file, the later pass wins.
      const row = heads.reduce((least, head) => (head && (!least || head.file <= least.file) ? head : least));
      if (!row) return;
      yield row;
      for (const [index, head] of heads.entries()) if (head?.file === row.file) heads[index] = await next(index);
    }
  } finally {
    await Promise.all(streams.map((stream) => stream.return(undefined)));
  }
}

/** Pairs sorted files with sorted rows. Either side of a pair may be missing. */
export async function* paired<F extends { file: string }>(
  files: F[],
  rows: AsyncIterable<Row>,
): AsyncGenerator<[F | undefined, Row | undefined]> {
  let at = 0;
  for await (const row of rows) {
    for (; at < files.length && (files[at] as F).file < row.file; at++) yield [files[at], undefined];
    yield [files[at]?.file === row.file ? files[at++] : undefined, row];
  }
  for (; at < files.length; at++) yield [files[at], undefined];
}
