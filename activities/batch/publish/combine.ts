// Brings the out folder's combined tables up to date with its results. `publish` does this before it writes the report.
import { createWriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type CombinedTable, tableFiles, whyNotCombined } from '../../../common/contracts/combine.js';
import { nameSchema } from '../../../common/contracts/values.js';
import { AutoCoderError, messageOf, TransientError } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import type { Settings } from '../../../common/settings.js';
import { count } from '../../../common/text.js';
import {
  type BatchStorage,
  checkTableFiles,
  isCounted,
  LAYOUT,
  type Manifest,
  readManifest,
  writeManifest,
} from '../../../lib/batch-folder/index.js';
import { type Combination, combineTables, type Part } from '../../../lib/combine/index.js';
import { withScratch } from '../../../lib/sandbox/index.js';
import { cancellation } from '../../runtime.js';
import type { BatchSpec } from '../batch-spec.js';
import { readResults } from '../results.js';
import { measure } from '../snapshot.js';

type Wanted = Pick<CombinedTable, 'output' | 'key'>;
type Kept = NonNullable<Manifest['combined']>[string];

interface Folder {
  settings: Settings;
  storage: BatchStorage;
  spec: BatchSpec;
  /** How many files this run did. One may have brought back an output that was missing. */
  processed: number;
}

const EMPTY = { rows: 0, files: 0, notes: [] };
const cachePath = (output: string): string => `${LAYOUT.tables}/${output}.v1.parquet`;

async function download(storage: BatchStorage, path: string, target: string): Promise<string | undefined> {
  return storage.read(path, (content) => pipeline(content, createWriteStream(target)).then(() => target));
}

async function* partsOf(storage: BatchStorage, spec: BatchSpec, output: string, scratch: string): AsyncIterable<Part> {
  const path = join(scratch, 'output');
  for await (const result of readResults(storage)) {
    if (!isCounted(result)) continue;
    const { file, delivery, sha256, time, version, modified, received } = result;
    const value = result.outputs?.[output] ?? null;
    yield {
      id: hashOf(`${spec.key} ${version} ${time} ${sha256} ${delivery} ${file}`).slice(0, 24),
      source: file,
      delivery,
      time: Date.parse(modified ?? received ?? '') || 0,
      async open() {
        if (spec.outputs[output]?.type === 'file')
          return (await download(storage, String(value), path)) ? { path, name: String(value) } : undefined;
        await writeFile(path, JSON.stringify(value));
        return { path, name: `${output}.json` };
      },
    };
  }
}

/** A column that is text in the task's input, such as one of postcodes, stays text in a month when all are digits. */
function textColumnsOf({ versions }: BatchSpec): string[] {
  const columns = versions.flatMap(({ task }) => Object.values(task.contracts).flatMap(({ columns }) => columns));
  const isText = new Map<string, boolean>();
  for (const { name, type } of columns) isText.set(name, type === 'str' && isText.get(name) !== false);
  return [...isText].filter(([, text]) => text).map(([name]) => name);
}

function describeLeftOut({ files, examples }: Combination['leftOut'], { key }: Wanted): string {
  const named = examples.slice(0, 3).map(({ source, reason }) => `for ${source}, ${reason}`);
  const cure = `The output must be a table with a header${key.length > 0 ? ' that has the columns of --key' : ''}.`;
  return `The output of ${count(files, 'file')} could not be combined: ${named.join('; ')}. ${cure}`;
}

/** Each file is replaced whole. If no output can be combined, the old table is better than an empty one. */
function build({ settings, storage, spec }: Folder, wanted: Wanted): Promise<CombinedTable> {
  const { output, key } = wanted;
  return withScratch(settings, async (scratch) => {
    const made = await combineTables({
      parts: () => partsOf(storage, spec, output, scratch),
      key,
      textColumns: textColumnsOf(spec),
      cache: await download(storage, cachePath(output), join(scratch, 'cache')),
      scratch,
      signal: cancellation(),
    });
    const { rows, files, notes, leftOut } = made;
    const error = leftOut.files > 0 ? describeLeftOut(leftOut, wanted) : undefined;
    if (error && files === 0) throw new AutoCoderError('bad_input', error);
    const [csv, parquet] = tableFiles(output);
    await storage.write(parquet, made.parquet());
    await storage.write(csv, made.csv());
    await storage.write(cachePath(output), made.cache());
    return { output, key, rows, files, notes, error };
  });
}

/** What trying again cannot mend is the table's error, and does not cost the run its results and its report. */
function asFailed(wanted: Wanted, error: unknown): CombinedTable {
  cancellation().throwIfAborted();
  if (error instanceof TransientError) throw error;
  const message = `${tableFiles(wanted.output).join(' and ')} were not written. ${messageOf(error).split('\n')[0]}`;
  return { ...wanted, ...EMPTY, error: message };
}

async function presentFiles(storage: BatchStorage, output: string): Promise<number> {
  const found = await Promise.all(tableFiles(output).map((name) => storage.read(name, async () => true)));
  return found.filter(Boolean).length;
}

function remember(storage: BatchStorage, manifest: Manifest, output: string, kept?: Kept): Promise<void> {
  const names: string[] = tableFiles(output);
  const { [output]: _, ...others } = manifest.combined ?? {};
  manifest.combined = kept ? { ...others, [output]: kept } : others;
  manifest.tables = [...(manifest.tables ?? []).filter((name) => !names.includes(name)), ...(kept ? names : [])];
  return writeManifest(storage, manifest);
}

async function update(folder: Folder, manifest: Manifest, wanted: Wanted): Promise<CombinedTable> {
  const { storage, spec, processed } = folder;
  const { output, key } = wanted;
  const madeFrom = hashOf([await storage.read(LAYOUT.jsonl, measure), key]).slice(0, 32);
  const earlier = manifest.combined?.[output];
  const isCurrent = earlier?.madeFrom === madeFrom && !(earlier.table.error && processed > 0);
  if (isCurrent && (await presentFiles(storage, output)) === 2) return earlier.table;
  await checkTableFiles(storage, spec.request.out, output);
  // Should the build be cut short, the files are known as ours, and as out of date.
  await remember(storage, manifest, output, { table: earlier?.table ?? { ...wanted, ...EMPTY } });
  const table = await build(folder, wanted);
  await remember(storage, manifest, output, { table, madeFrom });
  return table;
}

/**
 * The folder remembers its tables, so that a run without `combine` does not leave one stale. It forgets a table whose
 * files were deleted, or which the task no longer has.
 */
export async function combine(folder: Folder): Promise<{ tables: CombinedTable[]; notes: string[] }> {
  const { storage, spec } = folder;
  const { combine: asked, key = [], out } = spec.request;
  const manifest = await readManifest(storage, out);
  const wanted: Wanted[] = asked ? [{ output: asked, key }] : [];
  const notes: string[] = [];
  for (const [output, { table }] of Object.entries(manifest.combined ?? {})) {
    if (output === asked || !nameSchema.safeParse(output).success) continue;
    const isPresent = (await presentFiles(storage, output)) > 0;
    if (isPresent && !whyNotCombined(output, spec.outputs)) {
      wanted.push({ output, key: table.key });
      continue;
    }
    for (const path of [...tableFiles(output), cachePath(output)]) await storage.remove(path);
    await remember(storage, manifest, output);
    if (isPresent) notes.push(`${tableFiles(output).join(' and ')} were removed, since this task has no such table.`);
  }
  const tables: CombinedTable[] = [];
  for (const table of wanted)
    tables.push(await update(folder, manifest, table).catch((error) => asFailed(table, error)));
  return { tables, notes };
}
