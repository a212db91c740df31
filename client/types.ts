// How a task's argument and result types follow from its request.
import type { z } from 'zod';
import type { ReadOptions } from '../common/contracts/tables.js';
import type { Json, TypeName } from '../common/contracts/values.js';
import type { StoredDir, StoredFile } from './values/stored.js';

export type Type = TypeName | z.ZodType;
/** A type, or a type with a description for the model. An input may also have a default. */
export type FieldSpec = Type | { type: Type; description?: string; default?: unknown; read?: ReadOptions };
export type FieldSpecs = Record<string, FieldSpec>;

/** A path or `s3://` address, the same with options for reading it, an array of row objects, or another task's output. */
export type FileInput = string | ({ path: string } & ReadOptions) | readonly object[] | StoredFile;
export type DirInput = string | StoredDir;
export type Samples = Record<string, FileInput | DirInput>;

interface ResultTypes {
  str: string;
  int: number;
  bigint: bigint;
  float: number;
  bool: boolean;
  datetime: Date;
  /** Seconds. */
  timedelta: number;
  file: StoredFile;
  dir: StoredDir;
  json: Json;
}

interface ArgumentTypes extends Omit<ResultTypes, 'datetime' | 'file' | 'dir'> {
  datetime: Date | string;
  file: FileInput;
  dir: DirInput;
}

type TypeOf<F> = F extends Type ? F : F extends { type: infer T } ? T : never;
type ArgumentOf<F> = TypeOf<F> extends TypeName ? ArgumentTypes[TypeOf<F>] : z.input<TypeOf<F>>;
type ResultOf<F> = TypeOf<F> extends TypeName ? ResultTypes[TypeOf<F>] : z.output<TypeOf<F>>;
type Flat<T> = { [K in keyof T]: T[K] } & {};
type Optional<S, I> =
  { [K in keyof I]: I[K] extends z.ZodType ? never : I[K] extends { default: unknown } ? K : never }[keyof I] | keyof S;

/** Samples, and inputs with a default, may be left out. */
export type Arguments<S, I> = Flat<
  { -readonly [K in Exclude<keyof I, Optional<S, I>>]: ArgumentOf<I[K]> } & {
    -readonly [K in Optional<S, I>]?: K extends keyof I ? ArgumentOf<I[K]> : FileInput | DirInput;
  }
>;
export type Results<O> = Flat<{ -readonly [K in keyof O]: ResultOf<O[K]> }>;
export type None = Record<never, never>;
/** For a task whose types are not known at compile time. */
export type AnyValues = Record<string, unknown>;

export interface Example<A = AnyValues, O = FieldSpecs> {
  /** Whatever is left out comes from the samples and the defaults. */
  inputs?: Partial<A>;
  /** Only the outputs named here are compared. A table may be given as rows. */
  outputs: { [K in keyof O]?: ArgumentOf<O[K]> };
  /** Relative, for floats. @default 1e-6 */
  tolerance?: number;
  /** @default false */
  ignoreRowOrder?: boolean;
}

export interface GenerateRequest<
  S extends Samples = Samples,
  I extends FieldSpecs = FieldSpecs,
  O extends FieldSpecs = FieldSpecs,
> {
  /** The job, in words. */
  prompt: string;
  /** What the data looks like, in words. */
  schema?: string;
  /** Rules that the data or the job must meet. */
  constraints?: readonly string[];
  /** Each becomes a file or folder input, and is its value when none is given. */
  samples?: S;
  inputs?: I;
  outputs?: O;
  /** Inputs with the outputs that they must give. They never change. */
  examples?: readonly Example<NoInfer<Arguments<S, I>>, NoInfer<O>>[];
  /** pytest source, or the path of a `.py` file. It never changes. */
  tests?: string;
  /** A script to start from: its source, or the path of a `.py` file. With `tests` that pass, no model is called. */
  code?: string;
  /** Files, folders and URLs that the code should follow. */
  docs?: readonly string[];
}
