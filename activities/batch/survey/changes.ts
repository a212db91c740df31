// The listing beside the folder's rows: which file has which row, and which need work.
import { createReadStream } from 'node:fs';
import { basename, isAbsolute, relative } from 'node:path';
import { isContent } from '../../../common/contracts/scalars.js';
import {
  absolute,
  type BatchStorage,
  byFile,
  currentBlocks,
  type Entry,
  LAYOUT,
  linesOfFiles,
  listParts,
  localEntry,
  type Manifest,
  markOf,
  outputFiles,
  type Row,
  realAddress,
} from '../../../lib/batch-folder/index.js';
import { isS3Address } from '../../../lib/store/index.js';
import type { Dependencies } from '../../dependencies.js';
import { type BatchSpec, type Earlier, isCurrent, type Listed } from '../batch-spec.js';
import { earlierOf } from '../deliveries.js';
import { measure } from '../snapshot.js';
import { setAside } from './set-aside.js';
import { type Held, markTwins } from './twins.js';

/** A file's latest row, without what is large. */
interface Known extends Pick<Row, 'file' | 'path' | 'run' | 'status' | 'stamp' | 'content' | 'duplicateOf'> {
  /** It stands for as long as the file is unchanged. */
  sound: boolean;
  /** The listed file that it belongs to. */
  entry?: Listed;
}

async function readKnown(
  storage: BatchStorage,
  parts: string[],
  spec: BatchSpec,
  { checks }: Manifest,
  held: Held,
  isWritten?: (path: string) => boolean,
): Promise<Map<string, Known>> {
  const known = new Map<string, Known>();
  for await (const rows of currentBlocks(storage, parts))
    for (const row of rows) {
      const { file, path, run, status, stamp, content, duplicateOf } = row;
      const sound =
        isCurrent(spec, row) &&
        // A schedule that tried a bad file again on every run would never be rid of it.
        (status === 'ok' || (spec.request.schedule !== undefined && !row.postponed)) &&
        (!row.anomalies || Number(run) >= (checks?.since ?? 0)) &&
        (!isWritten || outputFiles(row, spec.outputs).every(([output]) => isWritten(output)));
      known.set(file, { file, path, run, status, stamp, content, duplicateOf, sound, entry: undefined });
      if (status !== 'ok' || !content) continue;
      held.sizes.push(content.size);
      held.marks.push(markOf(content.sha256));
    }
  return known;
}

/** In a schedule's folder a relative name means one file, from wherever a batch is started. */
function respell(files: Listed[], cwd: string, base: string): void {
  for (const entry of files) {
    if (isAbsolute(entry.file) || isS3Address(entry.file)) continue;
    const address = absolute(cwd, entry.file);
    const inside = relative(base, address);
    entry.file = inside.startsWith('../') ? address : inside;
  }
}

/** A file belongs to the row of its name, or else to one of its real address, whose name it then takes. */
function match(files: Listed[], aside: Listed[], known: Map<string, Known>, cwd: string): Set<Known> {
  const aliases = new Set<Known>();
  let matched = 0;
  for (const entry of files) {
    const row = known.get(entry.file);
    if (row) row.entry = entry;
    if (row) matched++;
  }
  if (matched === known.size) return aliases;
  const byPath = new Map(files.map((entry) => [entry.path, entry]));
  const folders = new Map<string, string>();
  // Release 0.1.0 kept no addresses, and made a row for each spelling. Of an unlisted file's rows, the latest stays.
  const unlisted = new Map<string, Known>();
  let asidePaths: Set<string | undefined> | undefined;
  for (const row of known.values()) {
    if (row.entry) continue;
    const address = row.path ?? realAddress(cwd, row.file, folders);
    const entry = byPath.get(address);
    if (entry && !known.has(entry.file)) row.entry = Object.assign(entry, { file: row.file });
    else if (row.path === undefined) {
      const other = unlisted.get(address);
      asidePaths ??= new Set(aside.map(({ path }) => path));
      if (entry || asidePaths.has(address) || (other && other.run > row.run)) aliases.add(row);
      else {
        if (other) aliases.add(other);
        unlisted.set(address, row);
      }
    }
  }
  return aliases;
}

/** A file that was only touched or copied has a new stamp, and the content that was read before. */
async function hasSameContent({ policy }: Dependencies, entry: Entry, { content }: Known): Promise<boolean> {
  if (entry.blob) return entry.blob.sha256 === content?.sha256;
  if (!entry.path || entry.changedAt === undefined || entry.size === 0 || entry.size !== content?.size) return false;
  const now = await policy
    .checkPath(entry.path)
    .then((path) => measure(createReadStream(path)))
    .catch(() => undefined);
  return now?.sha256 === content.sha256;
}

/** A schedule lists all its files. A batch by hand may name only some, so it must see that a file has gone. */
function isGone({ request: { schedule, cwd, uploads } }: BatchSpec, { entry, file, path }: Known): boolean {
  if (entry || schedule) return !entry;
  const address = path ?? absolute(cwd, file);
  return !uploads && !isS3Address(address) && localEntry(file, address).stamp === 'missing';
}

/** Few files are redone, so their whole rows are read again rather than all held. */
async function attachEarlier(
  storage: BatchStorage,
  parts: string[],
  spec: BatchSpec,
  known: Map<string, Known>,
  redone: Listed[],
): Promise<void> {
  if (redone.length === 0) return;
  const byName = new Map(redone.map((entry) => [entry.file, entry]));
  const movedFrom = ({ file, duplicateOf = '', content }: Row): Earlier['movedFrom'] => {
    const original = known.get(duplicateOf);
    const isSame = original?.content?.sha256 === content?.sha256 && basename(duplicateOf) === basename(file);
    return original && isSame && isGone(spec, original) ? duplicateOf : undefined;
  };
  for await (const rows of currentBlocks(storage, parts, linesOfFiles([...byName.keys()])))
    for (const row of rows) {
      const entry = byName.get(row.file);
      if (entry) entry.earlier = earlierOf(row, movedFrom(row));
    }
}

/** The files whose rows this run changes or leaves out, sorted. */
export async function findChanges(
  dependencies: Dependencies,
  folder: BatchStorage,
  spec: BatchSpec,
  manifest: Manifest,
  listed: Listed[],
): Promise<Listed[]> {
  const { cwd } = spec.request;
  const { cwd: base = cwd } = manifest;
  if (base !== cwd) respell(listed, cwd, base);
  const parts = await listParts(folder);
  const isWritten = Object.values(spec.outputs).some(isContent) ? await folder.contents(LAYOUT.outputs) : undefined;
  const fewer = parts.length === 0 ? await setAside(folder, spec, listed, isWritten) : undefined;
  const { storage = folder, files = listed, aside = [], held = { sizes: [], marks: [] } } = fewer ?? {};
  const known = await readKnown(storage, parts, spec, manifest, held, isWritten);
  const aliases = match(files, aside, known, base);

  const changes: Listed[] = [];
  for (const entry of files) {
    const row = known.get(entry.file);
    const stands = row?.sound && (entry.stamp === row.stamp || (await hasSameContent(dependencies, entry, row)));
    if (!stands) changes.push(Object.assign(entry, { todo: 'now', redo: row && true }));
    else if (entry.stamp !== row.stamp || entry.path !== row.path) changes.push(entry);
  }
  const todo = changes.filter((entry) => entry.todo);
  await attachEarlier(
    storage,
    parts,
    spec,
    known,
    todo.filter(({ redo }) => redo),
  );
  await markTwins(todo, held);

  for (const row of known.values()) {
    if (row.entry) continue;
    const isRemoved = spec.growing && row.status !== 'ok' && isGone(spec, row);
    const absent = aliases.has(row) ? 'alias' : isRemoved ? 'removed' : spec.growing ? undefined : 'unnamed';
    if (absent) changes.push({ file: row.file, size: 0, stamp: '', absent });
  }
  return changes.sort(byFile);
}
