import type { Reading } from '../reading.js';
import type { Grid, Row } from '../types.js';
import { openBytes } from './bytes.js';
import { CANONICAL } from './csv.js';
import { csvGrid } from './csv-grid.js';
import { utf8Text } from './encoding.js';

/** The rows of a CSV file that a library wrote from another format. They are counted as rows, not lines. */
export function convertedRows(path: string, reading: Reading, tidy = (row: Row): Row => row): Grid['batches'] {
  const bytes = openBytes(path, reading);
  const { batches } = csvGrid(utf8Text(bytes, reading), CANONICAL, bytes.whole, reading);
  return async function* () {
    let line = 0;
    for await (const rows of batches()) yield rows.map(({ cells }) => tidy({ cells, line: ++line, marks: 0 }));
  };
}
