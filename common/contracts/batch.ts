// The input and the result of the `batch` workflow. Schedules store the input, so it must stay readable.
import { z } from 'zod';
import { notifySchema } from './alert.js';
import { type Anomaly, onAnomalySchema } from './anomaly.js';
import { type CombinedTable, whyNotCombined } from './combine.js';
import { optionsSchema } from './options.js';
import { requestSchema } from './request.js';
import { readOptionsSchema } from './tables.js';
import { taskSchema, type Verdict } from './task.js';
import { secondsSchema } from './units.js';
import { nameSchema, refSchema } from './values.js';

export const MAX_CHUNK_FILES = 1000;

const onChangeSchema = z.enum(['replace', 'keep']);
export type OnChange = z.infer<typeof onChangeSchema>;

export const batchRequestSchema = z
  .strictObject({
    /** The task to run, or else the request to generate one from, for each set of columns. */
    task: taskSchema.optional(),
    request: requestSchema.optional(),
    /** Where the task is saved, for the commands that messages give. Nothing is read from it. */
    taskFolder: z.string().optional(),
    /** Files, folders and globs: paths on the worker, or `s3://` addresses. */
    files: z.array(z.string().min(1)).default([]),
    /** What relative paths start from. */
    cwd: z.string().default('/'),
    /** The input that takes each file. */
    each: nameSchema,
    read: readOptionsSchema.optional(),
    inputs: z.record(z.string(), z.json()).default({}),
    /** A folder on the worker, or an `s3://` prefix. */
    out: z.string().min(1),
    /** For a client whose disk the workers cannot see: its files, and where in the store `out` is kept for it. */
    uploads: refSchema.optional(),
    relay: z.hex().length(32).optional(),
    onDrift: z.enum(['setAside', 'regenerate']).default('setAside'),
    onAnomaly: onAnomalySchema.optional(),
    /** Left out, it is what the folder was last given, or else `replace`. */
    onChange: onChangeSchema.optional(),
    maxGenerations: z.int().min(0).max(100).default(5),
    concurrency: z.int().min(1).max(200).optional(),
    chunkSize: z.int().min(1).max(MAX_CHUNK_FILES).optional(),
    isolation: z.enum(['file', 'chunk']).optional(),
    /** The table output to gather, and the columns by which a later file's row replaces an earlier one's. */
    combine: z.string().min(1).optional(),
    key: z.array(z.string().min(1)).optional(),
    notify: notifySchema.optional(),
    /** Set on a schedule's runs. A file must have been still for `settle` seconds. */
    schedule: z
      .strictObject({
        id: z.string(),
        settle: z.literal(0).or(secondsSchema).default(5),
        expectEvery: secondsSchema.optional(),
      })
      .optional(),
    options: optionsSchema.prefault({}),
  })
  .refine(({ task, request }) => !task !== !request, 'give either a task or a request')
  .refine(({ key, combine }) => !key || combine, '--key goes with --combine (SDK: key, combine)')
  .refine(
    ({ schedule, notify }) => !schedule?.expectEvery || notify,
    '--expect-every needs --notify to tell someone (SDK: expectEvery, notify)',
  )
  .superRefine(({ combine, task, request }, context) => {
    const message = combine && whyNotCombined(combine, (task ?? request)?.outputs ?? {});
    if (message) context.addIssue({ code: 'custom', path: ['combine'], message });
  });
export type BatchRequest = z.infer<typeof batchRequestSchema>;

export type FileStatus = 'ok' | 'failed' | 'drifted';
export type Counts = Record<FileStatus, number>;

/** Anomalies of one kind in one column. The message is that of the `example` file. */
export interface AnomalyGroup extends Anomaly {
  files: number;
  example: string;
  /** The version that ran that file, if the batch generated it. */
  generated?: string;
}

/** One generation that a batch started. */
export interface Generation {
  /** For `coder.attach` and `autocoder show`. */
  id: string;
  /** The file that was its sample. */
  sample: string;
  verdict: Verdict;
  /** The version that it became, such as `v2`. */
  version?: string;
  error?: string;
  modelCalls: number;
}

/** `ok`, `failed` and `drifted` count the rows of the results, whichever run made them. */
export interface BatchSummary extends Counts {
  /** True when every file is `ok`, and no combined table has an error. */
  success: boolean;
  total: number;
  /** Files that this run worked on. */
  processed: number;
  /** The same files, by status. Like the next two, it is absent from the runs of release 0.1.0. */
  thisRun?: Counts;
  /** Files among the `ok` ones whose content counts under another name. */
  duplicates?: number;
  /** Results that were left out, since another task or other inputs made them. */
  outdated?: number;
  /** Files whose result was kept from an earlier run. */
  unchanged: number;
  /** Files left for the next run: they were still being written, or the run ended early. */
  waiting: number;
  /** The commonest reasons for files that are not `ok`, each with one such file. */
  causes: { status: FileStatus; cause: string; files: number; example: string }[];
  generations: Generation[];
  /** Remarks on the fixed inputs, and on results that were replaced or left out. */
  notes: string[];
  /** Files that have anomalies. Absent from the runs of release 0.1.0. */
  anomalous?: number;
  /** The commonest of them. Absent when there are none. */
  anomalies?: AnomalyGroup[];
  /** The folder's combined tables, if it has any. */
  combined?: CombinedTable[];
  /** Why the address of `notify` could not be told. The next run tries again. */
  alertError?: string;
  out: string;
}

/** The counts are of the files that this run has finished. */
export interface BatchProgress extends Counts {
  phase: 'listing' | 'grouping' | 'generating' | 'running' | 'writing' | 'done';
  /** Files that this run has to do. */
  total: number;
  unchanged: number;
  generations: Generation[];
}
