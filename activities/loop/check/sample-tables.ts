import { open } from 'node:fs/promises';
import { parse } from 'csv-parse/sync';
import type { Store } from '../../../lib/store/index.js';
import type { TaskSpec } from '../task-spec.js';

const HEAD_BYTES = 256 * 1024;

export interface SampleTable {
  input: string;
  header: string[];
  rows: string[][];
  /** False when `rows` are only the first. */
  whole: boolean;
}

/** The start of each sample that the script gets as CSV. */
export async function sampleTables(store: Store, spec: TaskSpec): Promise<SampleTable[]> {
  const tables: SampleTable[] = [];
  for (const [input, { contract, canonical }] of Object.entries(spec.samples)) {
    if (!contract || !('blob' in canonical)) continue;
    const file = await open(await store.localPath(canonical.blob));
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES)).finally(() => file.close());
    const [header = [], ...rows] = parse(buffer.subarray(0, bytesRead), {
      relax_column_count: true,
      relax_quotes: true,
      skip_records_with_error: true,
    });
    const whole = bytesRead === canonical.blob.size;
    const isCanonical = contract.columns.every(({ name }, at) => header[at] === name);
    if (isCanonical) tables.push({ input, header, rows: whole ? rows : rows.slice(0, -1), whole });
  }
  return tables;
}
