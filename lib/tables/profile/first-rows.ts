import { createReadStream } from 'node:fs';
import { CANONICAL, parseCsv } from '../formats/csv.js';

const MOST_BYTES = 2 ** 24;

/** The first data rows of a canonical table. Very long rows come in smaller numbers. */
export async function firstRows(path: string, most: number): Promise<string[][]> {
  const found: string[][] = [];
  const stream = createReadStream(path, 'utf8');
  for await (const rows of parseCsv(stream, CANONICAL)) {
    for (const { cells, line } of rows) if (line > 1) found.push(cells);
    if (found.length >= most || stream.bytesRead > MOST_BYTES) break;
  }
  return found.slice(0, most);
}
