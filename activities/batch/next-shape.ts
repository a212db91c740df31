// Files that no version fits: which of them get a generation next, and what becomes of its task.
import { basename, join } from 'node:path';
import { type Request, requestSchema } from '../../common/contracts/request.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { FileValue, Ref } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import type { Shape } from '../../lib/batch-folder/layout.js';
import { currentRows, listParts, paired } from '../../lib/batch-folder/rows.js';
import { withScratch } from '../../lib/sandbox/scratch.js';
import type { Dependencies } from '../dependencies.js';
import { type BatchJob, type Listed, openJob, type Page, putPages, readPages } from './batch-spec.js';
import { columnsOf, readOptionsOf } from './intake.js';
import { snapshot } from './snapshot.js';

type Misfit = { entry: Listed; shape: Shape };

export interface NextShape {
  shape: Pick<Shape, 'columns' | 'kinds'>;
  sample: string;
  request: Request;
  /** The files with these columns. */
  pages: Page[];
}

/** A generation that has been made. After one that failed, its columns get no other. */
export type Tried = NextShape['shape'] & {
  error?: string;
  /** It reached no verdict, as when the model is down. */
  interrupted?: boolean;
};

/** Largest first. */
function groups(misfits: Misfit[], key: keyof NextShape['shape']): Misfit[][] {
  const found = new Map<string, Misfit[]>();
  for (const misfit of misfits) {
    const group = found.get(misfit.shape[key]) ?? [];
    found.set(misfit.shape[key], group);
    group.push(misfit);
  }
  return [...found.values()].sort((a, b) => b.length - a.length);
}

/** The best files of the commonest kind come first, so that one odd file does not set the contract for the rest. */
function samplesOf(misfits: Misfit[]): Misfit[] {
  const sound = misfits.filter(({ shape }) => shape.merit >= 0);
  const [commonest = misfits] = groups(sound, 'kinds');
  return commonest.toSorted((a, b) => b.shape.merit - a.shape.merit);
}

/** Whether a generation could help a file of this shape. */
export function isWanted({ request, versions }: BatchJob, tried: Tried[], { columns, kinds }: Shape): boolean {
  if (tried.some((done) => done.columns === columns && (done.error !== undefined || done.kinds === kinds)))
    return false;
  if (request.onDrift === 'regenerate') return true;
  return !request.task && !versions.some((version) => columnsOf(version, request.each) === columns);
}

/** The request of the task or the prompt, with this file as its sample and the fixed inputs as they are. */
function requestFor(
  { request: { task, request, each, inputs: fixed, options } }: BatchJob,
  sample: FileValue,
): Request {
  const samples: Record<string, unknown> = { ...fixed, [each]: sample };
  const inputs = { ...(task ?? request)?.inputs };
  for (const [name, field] of Object.entries(inputs)) {
    if (isContent(field) || !(name in fixed)) continue;
    inputs[name] = { ...field, default: fixed[name] };
    delete samples[name];
  }
  const given = task ? { ...task.request, outputs: task.outputs } : request;
  const unattended = { ...options, interactive: false, privacy: options.privacy || Boolean(task?.privacy) };
  return validate(requestSchema, { ...given, samples, inputs, options: unattended }, 'request');
}

export async function nextShape(
  dependencies: Dependencies,
  { job: ref, todo, tried }: { job: Ref; todo: Page[]; tried: Tried[] },
): Promise<NextShape | undefined> {
  const { store, settings } = dependencies;
  const { job, place } = await openJob(dependencies, ref);
  const misfits: Misfit[] = [];
  for await (const [entry, row] of paired(await readPages(store, todo), currentRows(place, await listParts(place))))
    if (entry && row?.run === job.run && row.shape && isWanted(job, tried, row.shape))
      misfits.push({ entry, shape: row.shape });

  for (const group of groups(misfits, 'columns')) {
    for (const { entry, shape } of samplesOf(group)) {
      const blob = await withScratch(settings, async (scratch) =>
        store.putFile((await snapshot(dependencies, job.request.cwd, entry, join(scratch, 'sample'))).path),
      ).catch((error: unknown) => {
        // A file that has gone since it was read gives way to the next.
        if (!(error instanceof AutoCoderError && error.code === 'bad_input')) throw error;
      });
      if (!blob) continue;
      const entries = group.map((misfit) => misfit.entry);
      return {
        shape: { columns: shape.columns, kinds: shape.kinds },
        sample: entry.file,
        request: requestFor(job, { name: basename(entry.file), blob, read: readOptionsOf(job) }),
        pages: await putPages(store, entries),
      };
    }
  }
  return undefined;
}
