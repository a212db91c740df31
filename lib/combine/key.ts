// Of the rows with one key, those of the latest file stay. No row is dropped for any other reason.
import { count } from '../../common/text.js';
import { type Database, nameKey } from '../tables/index.js';
import type { Merged } from './columns.js';

/** Gives the rows of the view `matched` that stay, as SQL. A row with a blank in its key has no key. */
export async function keepLatest(query: Database['query'], key: string[], columns: Merged[]): Promise<string> {
  const cells = key.map((name) => {
    const cell = `c${columns.findIndex((column) => nameKey(column.name) === nameKey(name))}`;
    // pandas writes 7 as 7.0 in a column that has a blank.
    return `regexp_replace(nullif(${cell}, ''), '^(-?[0-9]+)\\.0+$', '\\1')`;
  });
  const whole = cells.map((cell) => `strlen(${cell}) || ':' || ${cell}`).join(' || ');
  await query(`CREATE VIEW keyed AS SELECT *, md5_number(${whole}) AS key FROM matched`);
  await query('CREATE TABLE latest AS SELECT key, max(recency) AS winner, count(*) AS seen FROM keyed GROUP BY key');
  return '(FROM keyed LEFT JOIN latest USING (key) WHERE key IS NULL OR recency = winner)';
}

/** What `keepLatest` did, given how many rows it kept. */
export async function describeKeys(query: Database['query'], kept: number): Promise<string[]> {
  const [totals] = await query<Record<'seen' | 'keys' | 'blank', string | null>>(
    'SELECT sum(seen) AS seen, count(key) AS keys, sum(seen) FILTER (key IS NULL) AS blank FROM latest',
  );
  const [replaced, blank] = [Number(totals?.seen) - kept, Number(totals?.blank)];
  const repeats = kept - blank - Number(totals?.keys);
  const notes = [
    replaced > 0 && `Later files with the same key replaced ${count(replaced, 'row')}.`,
    blank > 0 && `It keeps ${count(blank, 'row')} with a blank key.`,
    repeats > 0 &&
      `It keeps ${count(repeats, 'row')} whose key stands earlier in the same file. If they are different things, add a column to the key.`,
  ];
  return notes.filter((note) => note !== false);
}
