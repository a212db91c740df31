import type { Anomaly, OnAnomaly } from '../../common/contracts/anomaly.js';
import type { FileStatus } from '../../common/contracts/batch.js';
import type { ReadOptions } from '../../common/contracts/tables.js';
import type { AutoCoderOptions, Duration } from '../options.js';
import type { Task } from '../task.js';
import type { AnyValues, FieldSpecs, GenerateRequest, Samples } from '../types.js';

/** With any options that differ from the coder's, or from the task's. */
interface BatchOptions extends Omit<AutoCoderOptions, 'settings' | 'interactive' | 'answerTimeout'> {
  /** Files, folders and globs, on disk or as `s3://` addresses. */
  files: string | readonly string[];
  /** The folder or `s3://` prefix for the results. */
  out: string;
  /** The input that takes each file. @default the one file input that has no value; with a prompt, else `data` */
  each?: string;
  /** How to read each file. @default detected */
  read?: ReadOptions;
  /** What becomes of a file whose columns no longer fit. @default 'setAside' */
  onDrift?: 'setAside' | 'regenerate';
  /** What becomes of a file with anomalies: it is `ok` and carries them, or it is `drifted`. @default 'warn' */
  onAnomaly?: OnAnomaly;
  /**
   * New content under an old name is a correction that replaces the result, or another delivery that is kept beside it.
   * @default what the folder was last given, or else 'replace'
   */
  onChange?: 'replace' | 'keep';
  /** A table output to gather from all files into `<output>.csv` and `<output>.parquet`, in `out`. */
  combine?: string;
  /** With `combine`: the column or columns that identify a row. The latest file's row wins. */
  key?: string | readonly string[];
  /** An address to post new problems to, or the name of an environment variable that holds one. */
  notify?: string;
  /** Generations in one run. @default 5 */
  maxGenerations?: number;
  /** Chunks that run at once. @default the worker's cores, or 8 on Kubernetes */
  concurrency?: number;
  /** Files in one sandbox. @default chosen from the measured pace, up to 1,000 */
  chunkSize?: number;
  /** `chunk` runs a chunk's files in one process, which is quicker, and lets them share libraries' state. @default 'file' */
  isolation?: 'file' | 'chunk';
}

export interface TaskBatch<A = AnyValues, R = AnyValues> extends BatchOptions {
  /** A task, or the folder of a saved one. */
  task: Task<A, R> | string;
  /** The values of its other inputs. */
  inputs?: Partial<NoInfer<A>>;
}

/** Code is generated once for each set of columns. `samples`, and the defaults of `inputs`, are held fixed. */
export interface PromptBatch<O extends FieldSpecs = FieldSpecs>
  extends BatchOptions,
    Omit<GenerateRequest<Samples, FieldSpecs, O>, 'examples'> {
  outputs: O;
}

export type BatchRequest = TaskBatch | PromptBatch;

/** What became of one file. */
export type FileResult<R = AnyValues> = {
  file: string;
  /** 2 and up, for each further content that came under this name with `onChange: 'keep'`. */
  delivery?: number;
  /** The file that counts in its place, since it has the same content. Leave this result out of sums. */
  duplicateOf?: string;
  /** The version of the task that ran it, such as `v1`. */
  version?: string;
  /** How the file was read, and which constraints it breaks. */
  notes: string[];
  /** How the file or its outputs differ from what is ordinary for the task. Absent when there are none. */
  anomalies?: Anomaly[];
} & (
  | { status: 'ok'; outputs: R; error?: undefined }
  | { status: Exclude<FileStatus, 'ok'>; outputs?: undefined; error: string }
);

export interface ScheduleTiming {
  /** Names the schedule: letters, digits, dots and dashes. */
  id: string;
  /** Either five fields, such as `'0 6 * * 1-5'`… */
  cron?: string;
  /** …or an interval, such as `'15m'`. */
  every?: Duration;
  /** For `cron`, such as `'Europe/Berlin'`. @default 'UTC' */
  timeZone?: string;
  /** How long a file must have been still before a run takes it. @default '5s' */
  settle?: Duration;
  /** With `notify`: tell when no new file has come for this long. */
  expectEvery?: Duration;
  /** @default false */
  paused?: boolean;
}

/** What is left out stays as it is, and `inputs` are added to the ones that it has. An empty `notify` ends the alerts. */
export type ScheduleChanges = Partial<Omit<ScheduleTiming, 'id' | 'paused'> & TaskBatch>;
