// Files that no version fits: which of them get a generation next, and what becomes of its task.
import { basename, join } from 'node:path';
import { type Request, requestSchema } from '../../common/contracts/request.js';
import { isContent } from '../../common/contracts/scalars.js';
import type { FileValue, Ref } from '../../common/contracts/values.js';
import { isBadInput } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import { currentRows, listParts, type Shape } from '../../lib/batch-folder/index.js';
import { withScratch } from '../../lib/sandbox/index.js';
import type { Dependencies } from '../dependencies.js';
import { type BatchSpec, type Listed, openBatch, type Page, putPages, readPages } from './batch-spec.js';
import { columnsOf, readOptionsOf } from './intake.js';
import { snapshot } from './snapshot.js';

type DriftedFile = { entry: Listed; shape: Shape };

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
function groups(driftedFiles: DriftedFile[], key: keyof NextShape['shape']): DriftedFile[][] {
  const found = new Map<string, DriftedFile[]>();
  for (const drifted of driftedFiles) {
    const group = found.get(drifted.shape[key]) ?? [];
    found.set(drifted.shape[key], group);
    group.push(drifted);
  }
  return [...found.values()].sort((a, b) => b.length - a.length);
}

/** The best files of the commonest kind come first, so that one odd file does not set the contract for the rest. */
function samplesOf(driftedFiles: DriftedFile[]): DriftedFile[] {
  const sound = driftedFiles.filter(({ shape }) => shape.merit >= 0);
  const [commonest = driftedFiles] = groups(sound, 'kinds');
  return commonest.toSorted((a, b) => b.shape.merit - a.shape.merit);
}

/** Whether a generation could help a file of this shape. */
export function isWanted({ request, versions }: BatchSpec, tried: Tried[], { columns, kinds }: Shape): boolean {
  if (tried.some((done) => done.columns === columns && (done.error !== undefined || done.kinds === kinds)))
    return false;
  if (request.onDrift === 'regenerate') return true;
  return !request.task && !versions.some((version) => columnsOf(version, request.each) === columns);
}

/** The request of the task or the prompt, with this file as its sample and the fixed inputs as they are. */
function requestFor(
  { request: { task, request, each, inputs: fixed, options } }: BatchSpec,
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
  const { spec, storage } = await openBatch(dependencies, ref);
  const driftedFiles: DriftedFile[] = [];
  const listed = new Map((await readPages(store, todo)).map((entry) => [entry.file, entry]));
  for await (const { file, run, shape } of currentRows(storage, await listParts(storage))) {
    const entry = listed.get(file);
    if (entry && run === spec.run && shape && isWanted(spec, tried, shape)) driftedFiles.push({ entry, shape });
  }

  for (const group of groups(driftedFiles, 'columns')) {
    for (const { entry, shape } of samplesOf(group)) {
      const blob = await withScratch(settings, async (scratch) =>
        store.putFile((await snapshot(dependencies, spec.request.cwd, entry, join(scratch, 'sample'))).path),
      ).catch((error: unknown) => {
        // A file that has gone since it was read gives way to the next.
        if (!isBadInput(error)) throw error;
      });
      if (!blob) continue;
      const entries = group.map((drifted) => drifted.entry);
      return {
        shape: { columns: shape.columns, kinds: shape.kinds },
        sample: entry.file,
        request: requestFor(spec, { name: basename(entry.file), blob, read: readOptionsOf(spec) }),
        pages: await putPages(store, entries),
      };
    }
  }
  return undefined;
}
