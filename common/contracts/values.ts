// The types of inputs and outputs, and how their values travel through Temporal: as plain JSON.
import { z } from 'zod';
import { readOptionsSchema } from './tables.js';

/** Content in the store, named by its SHA-256. */
export const refSchema = z.object({ sha256: z.string().regex(/^[0-9a-f]{64}$/), size: z.int().nonnegative() });
export type Ref = z.infer<typeof refSchema>;

export const TYPE_NAMES = [
  'str',
  'int',
  'bigint',
  'float',
  'bool',
  'datetime',
  'timedelta',
  'file',
  'dir',
  'json',
] as const;
export type TypeName = (typeof TYPE_NAMES)[number];
export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** A name that is safe as a flag, a file name and a Python argument. */
export const nameSchema = z
  .string()
  .regex(/^[A-Za-z][A-Za-z0-9_]{0,63}$/, 'use letters, digits and underscores, starting with a letter');

export const fileValueSchema = z.object({ name: z.string(), blob: refSchema, read: readOptionsSchema.optional() });
export type FileValue = z.infer<typeof fileValueSchema>;

/** A file for the worker to fetch, with how to read it. A bare string is an address too. */
export const addressSchema = z.object({ address: z.string().min(1), read: readOptionsSchema.optional() });

/** `files` is keyed by relative path, with forward slashes. */
export const dirValueSchema = z.object({ name: z.string(), files: z.record(z.string(), refSchema) });
export type DirValue = z.infer<typeof dirValueSchema>;

/**
 * | Type | Value |
 * |---|---|
 * | `str`, `bool`, `int`, `json` | itself |
 * | `bigint` | its digits, as a string |
 * | `float` | a number, or `"NaN"`, `"Infinity"`, `"-Infinity"` |
 * | `datetime` | an ISO 8601 string |
 * | `timedelta` | a number of seconds |
 * | `file`, `dir` | a `FileValue` or `DirValue`; as an input, also an `s3://` address or a path on the worker |
 */
export type Value = Json | FileValue | DirValue;
export type Values = Record<string, Value>;

export const fieldSchema = z.strictObject({
  type: z.enum(TYPE_NAMES),
  description: z.string().optional(),
  /** For `json`: the JSON Schema that a value must meet. */
  schema: z.record(z.string(), z.unknown()).optional(),
  /** For inputs other than files and folders: the value when none is given. */
  default: z.json().optional(),
  /** For `file` inputs: how to read it. */
  read: readOptionsSchema.optional(),
});
export type Field = z.infer<typeof fieldSchema>;
export type Fields = Record<string, Field>;

export interface Signature {
  inputs: Fields;
  outputs: Fields;
}
