// The index as a file: a seal, and then the columns.
import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';
import { VERSION } from '../../../common/version.js';
import { type BatchStorage, LAYOUT } from '../../../lib/batch-folder/index.js';
import type { BatchSpec } from '../batch-spec.js';
import { byName, type Columns, INDEXED, TEXTS } from './columns.js';

const SEAL_BYTES = 32;
/** A list of texts is stored as one, which is far quicker. No path on a disk has this character. */
const SEPARATOR = '\0';

export interface RowIndex {
  /** The run that wrote it. */
  run: string;
  /** Of the indexed files, as that run left them. */
  stamps: (string | undefined)[];
  columns: Columns;
}

/** A hash of the index and of all that it depends on. So one that is stale or damaged is no index. */
function sealOf(spec: BatchSpec, stamps: RowIndex['stamps'], body: Buffer): Buffer {
  const { key, formerKeys, shownInputs, outputs, request, versions } = spec;
  const mappings = versions.map(({ name, task }) => [
    name,
    Object.entries(task.contracts).map(([input, { mappings }]) => [input, mappings]),
  ]);
  const basis = [VERSION, stamps, key, formerKeys, shownInputs, outputs, request.each, mappings];
  return createHash('sha256').update(JSON.stringify(basis)).update(body).digest();
}

export function writeIndex(storage: BatchStorage, spec: BatchSpec, { run, stamps, columns }: RowIndex): Promise<void> {
  const body = serialize({ run, ...columns, ...byName(TEXTS, (name) => columns[name].join(SEPARATOR)) });
  return storage.write(LAYOUT.index, Readable.from([sealOf(spec, stamps, body), body], { objectMode: false }));
}

/** Unlike `buffer` of node:stream/consumers, this copies only once. */
export async function gather(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

export async function readIndex(storage: BatchStorage, spec: BatchSpec): Promise<RowIndex | undefined> {
  const stored = spec.growing && (await storage.read(LAYOUT.index, gather));
  if (!stored) return undefined;
  const stamps = await Promise.all(INDEXED.map((name) => storage.stamp(LAYOUT[name])));
  const body = stored.subarray(SEAL_BYTES);
  if (!sealOf(spec, stamps, body).equals(stored.subarray(0, SEAL_BYTES))) return undefined;
  try {
    const { run, ...packed } = deserialize(body);
    const columns: Columns = { ...packed, ...byName(TEXTS, (name) => packed[name].split(SEPARATOR)) };
    return TEXTS.every((name) => columns[name].length === columns.rows.length) ? { run, stamps, columns } : undefined;
  } catch {
    // A later Node has written it.
    return undefined;
  }
}
