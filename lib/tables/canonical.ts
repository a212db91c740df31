// Whether a table is canonical as it stands, and the writing and watching of one that is not.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { isBlock } from '../blocks/index.js';
import type { CanonicalRows, Takers } from './canonical-rows.js';
import { canonicalKind } from './cells/kind-of.js';
import { Kind } from './cells/kinds.js';
import type { Plan } from './fast/block-converter.js';
import { openBytes } from './formats/bytes.js';
import { CANONICAL, csvLine, Mark, withLineFeeds } from './formats/csv.js';
import { utf8Text } from './formats/encoding.js';
import { isText } from './layout/columns.js';
import type { Layout } from './layout/header.js';
import type { Scan } from './layout/scan.js';
import type { Reading } from './reading.js';
import { splitShared } from './threads/ranges.js';
import type { Grid, Observer } from './types.js';

/** A guess from the first rows that `ownText` will find the source's cells to be the canonical ones. */
export function seemsCanonical({ text }: Grid, { header, start, names, head }: Layout, { contract }: Reading): boolean {
  if (!text || !header || start !== 1 || !contract?.columns.every(({ name }, at) => name === names[at])) return false;
  const fits = (cell: string, at: number): boolean => {
    const kind = canonicalKind(cell);
    return contract.columns[at]?.type === 'str' || (kind === undefined ? isText(cell) : kind !== Kind.missing);
  };
  return head.every(({ cells }) => cells.every(fits));
}

/** The source's own text, if at most its encoding and line ends keep it from being canonical. */
export function ownText(
  { text }: Grid,
  { header, start }: Layout,
  { body, nulled }: Scan,
  columns: (Plan & { name: string })[],
): 'canonical' | AsyncIterable<string> | undefined {
  if (!text || !header || start !== 1 || !body.untouched || nulled > 0) return undefined;
  const same = columns.every(({ name, at, rule }, index) => at === index && name === header.cells[at] && !rule);
  if (!same || columns.length !== header.cells.length) return undefined;
  const marks = (header.marks | body.marks) & ~Mark.quoted;
  if (marks === Mark.carriageReturn) return withLineFeeds(text.chunks());
  if (marks & ~Mark.multiline) return undefined;
  return text.plain ? 'canonical' : text.chunks();
}

export async function writeCanonical(
  path: string,
  names: string[],
  rows: CanonicalRows,
  takers: Takers,
): Promise<void> {
  const file = openSync(path, 'w');
  try {
    writeFileSync(file, csvLine(names));
    await rows.giveTo({ ...takers, write: (bytes) => writeFileSync(file, bytes) });
  } finally {
    closeSync(file);
  }
}

/** Shows the data rows of a canonical file that the script is reading. Their lines are not those of the source. */
export async function watchWritten(path: string, width: number, watch: Observer, reading: Reading): Promise<void> {
  const text = utf8Text(openBytes(path, reading), reading);
  const work = { ...watch, besideScript: true };
  let header = true;
  for await (const piece of splitShared(text, { dialect: CANONICAL, width, above: 1 }, reading, work)) {
    watch.add(header && !isBlock(piece) ? piece.slice(1) : piece);
    header &&= piece.length === 0;
  }
}
