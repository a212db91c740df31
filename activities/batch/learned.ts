// A schedule learns from its own files that raised nothing. A run is judged by what earlier runs learned, and its own
// files are taken in later, in the order of their names. So no result depends on how the chunks fell.
import { text } from 'node:stream/consumers';
import type { z } from 'zod';
import { type Baseline, baselineSchema } from '../../common/contracts/baseline.js';
import { taskSchema } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import { widen } from '../../lib/baseline/index.js';
import { type BatchStorage, byFile, LAYOUT, type Version } from '../../lib/batch-folder/index.js';
import type { Runnable } from './batch-spec.js';

/** A run learns from this many of its files, the first by name. */
export const LESSONS_A_RUN = 200;
const CONTENTS_REMEMBERED = 2000;

/** The baseline of one file that raised nothing. */
export interface Lesson {
  run: string;
  file: string;
  version: string;
  sha256: string;
  seen: Baseline;
}

/** By version. `contents` are the starts of its files' hashes, so that content counts once however often it comes. */
type Learned = Record<string, { baseline: Baseline; contents: string[] }>;

async function readStored<T>(storage: BatchStorage, path: string): Promise<T | undefined> {
  const stored = await storage.read(path, text);
  try {
    return stored === undefined ? undefined : (JSON.parse(stored) as T);
  } catch {
    throw new AutoCoderError(
      'bad_input',
      `${path} in the results is damaged. Delete it, and the batch goes on without what it held.`,
    );
  }
}

/** A version that a batch generated is a saved task under `out`, which `autocoder accept` and `map` may have changed. */
export async function withAccepted(storage: BatchStorage, version: Version): Promise<Version> {
  if (version.sample === undefined) return version;
  const read = async <T>(name: string, schema: z.ZodType<T>): Promise<T | undefined> => {
    const path = `${LAYOUT.versions}/${version.name}/${name}`;
    const saved = await readStored<unknown>(storage, path);
    return saved ? validate(schema, saved, path) : undefined;
  };
  const { task } = version;
  const baseline = (await read('baseline.json', baselineSchema)) ?? task.baseline;
  const saved = await read('task.json', taskSchema.pick({ contracts: true }));
  const contracts = Object.entries(task.contracts).map(([input, contract]) => [
    input,
    { ...contract, mappings: saved?.contracts[input]?.mappings },
  ]);
  return { ...version, task: { ...task, baseline, contracts: Object.fromEntries(contracts) } };
}

/** `part` is the path of the chunk's rows. A second attempt writes the same file again. */
export async function keepLessons(storage: BatchStorage, part: string, lessons: Lesson[]): Promise<void> {
  const name = part.slice(part.lastIndexOf('/') + 1).replace(/l$/, '');
  if (lessons.length > 0) await storage.write(`${LAYOUT.lessons}/${name}`, JSON.stringify(lessons));
}

async function takeInLessons(storage: BatchStorage): Promise<Learned> {
  const learned = (await readStored<Learned>(storage, LAYOUT.learned)) ?? {};
  const paths = (await storage.list(LAYOUT.lessons)).filter((path) => path.endsWith('.json'));
  if (paths.length === 0) return learned;
  const lessons: Lesson[] = [];
  for (const path of paths) lessons.push(...((await readStored<Lesson[]>(storage, path)) ?? []));
  lessons.sort((a, b) => Number(a.run) - Number(b.run) || byFile(a, b));
  for (const { version, sha256, seen } of lessons) {
    const { baseline, contents = [] } = learned[version] ?? {};
    const content = sha256.slice(0, 12);
    if (contents.includes(content)) continue;
    const remembered = [...contents, content].slice(-CONTENTS_REMEMBERED);
    learned[version] = { baseline: widen(baseline, seen, 'learned'), contents: remembered };
  }
  await storage.write(LAYOUT.learned, JSON.stringify(learned));
  await storage.removeFolder(LAYOUT.lessons);
  return learned;
}

/** The versions, each with its baseline widened by what the folder has learned. The saved task is never changed. */
export async function withLearned(storage: BatchStorage, versions: Runnable[]): Promise<Runnable[]> {
  const learned = await takeInLessons(storage);
  return versions.map((version) => {
    const [{ task }, own] = [version, learned[version.name]];
    if (!task.baseline || !own) return version;
    return { ...version, task: { ...task, baseline: widen(task.baseline, own.baseline, 'learned') } };
  });
}
