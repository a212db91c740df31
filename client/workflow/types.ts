// The SDK's types as they are inside a workflow, where a file is a reference and a task is plain data.
import type { ReadOptions } from '../../common/contracts/tables.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import type { DirValue, FileValue, Values } from '../../common/contracts/values.js';
import type { RunOptions } from '../options.js';
import type { AnyValues } from '../types.js';
import type { StoredDir, StoredFile } from '../values/stored.js';

/** A file output. Give it to another task, or read it in an activity with `AutoCoderPlugin.open`. */
export type FileReference = FileValue;
export type DirReference = DirValue;

/** A path on AutoCoder's worker or an `s3://` address, the same with options for reading it, or a task's output. */
export type WorkflowFile = string | ({ path: string } & ReadOptions) | FileReference;
export type WorkflowSamples = Record<string, WorkflowFile | DirReference>;

type Argument<T> = unknown extends T
  ? T
  :
        | (StoredFile extends T ? WorkflowFile : never)
        | (StoredDir extends T ? string | DirReference : never) extends infer C
    ? [C] extends [never]
      ? T
      : C
    : never;
type Result<T> = T extends StoredFile ? FileReference : T extends StoredDir ? DirReference : T;

export type WorkflowArguments<A> = { [K in keyof A]: Argument<A[K]> };
export type WorkflowResults<R> = { [K in keyof R]: Result<R[K]> };

/** A task as plain data, which can be a workflow's argument or result. */
export interface WorkflowTask<A = AnyValues, R = AnyValues> extends TaskDefinition {
  options: RunOptions;
  /** The values of inputs that a run leaves out. */
  samples: Values;
  /** Never set: it only carries the types. */
  types?: { inputs: A; outputs: R };
}

export interface QueueOption {
  /** The queue that AutoCoder's workers serve. @default 'autocoder' */
  taskQueue?: string;
}
