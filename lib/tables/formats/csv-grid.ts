import type { Reading } from '../reading.js';
import { splitShared } from '../threads/ranges.js';
import type { Grid, Row, Text } from '../types.js';
import { type CsvDialect, parseCsv, RowTooLong } from './csv.js';

/** Parses a small file only once, however many passes are made over it. */
export function remembered(batches: () => AsyncIterable<Row[]>): () => AsyncIterable<Row[]> {
  let all: Row[] | undefined;
  return async function* () {
    if (!all) {
      let rows: Row[] = [];
      for await (const batch of batches()) rows = rows.concat(batch);
      all = rows;
    }
    yield all;
  };
}

export function csvGrid(text: Text, dialect: CsvDialect, small: boolean, reading: Reading): Grid {
  async function* withinLimits<T>(rows: AsyncIterable<T>): AsyncGenerator<T> {
    try {
      yield* rows;
    } catch (error) {
      throw error instanceof RowTooLong ? reading.pastLimit(error.message, reading.place(error.line)) : error;
    }
  }
  const batches: Grid['batches'] = () => withinLimits(parseCsv(text.chunks(), dialect));
  const pieces: Grid['pieces'] = (width, above, work) =>
    withinLimits(splitShared(text, { dialect, width, above }, reading, work));
  const { way = small ? 'careful' : 'fast' } = reading.settings;
  const { delimiter, quote } = dialect;
  return {
    dialect: { format: 'csv', encoding: text.encoding, delimiter, quote, escape: dialect.escape },
    unit: 'line',
    text: delimiter === ',' && quote === '"' && !dialect.escape ? text : undefined,
    batches: small ? remembered(batches) : batches,
    ...(way === 'fast' && { pieces }),
  };
}
