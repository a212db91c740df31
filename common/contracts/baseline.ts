// What ordinary files and outputs look like. This is a stored format: a saved task holds it as baseline.json.
import { z } from 'zod';
import { nameSchema } from './values.js';

const countSchema = z.number().nonnegative();

/** A number, or under `privacy` a hash of its sign and order of magnitude. */
const figureSchema = z.union([z.number(), z.string()]);
export type Figure = z.infer<typeof figureSchema>;

/** How many there were in all the ordinary files, and their highest share of the sample or an accepted file. */
const shareSchema = z.object({ count: countSchema, most: countSchema });
export type Share = z.infer<typeof shareSchema>;

export const SHARES = ['blank', 'placeholder', 'negative', 'positive', 'zero', 'fraction'] as const;
export type ShareName = (typeof SHARES)[number];

const numbersSchema = z.object({
  low: figureSchema,
  p10: figureSchema,
  median: figureSchema,
  p90: figureSchema,
  high: figureSchema,
  /** The least and the greatest of the files' median sizes, leaving out zeros and signs. */
  leastTypical: figureSchema,
  mostTypical: figureSchema,
});
export type Numbers<T = Figure> = Record<keyof z.infer<typeof numbersSchema>, T>;

const columnSchema = z.object({
  name: z.string(),
  holds: z.enum(['text', 'numbers', 'dates']),
  /** It names things, so new values are ordinary and none is kept. */
  id: z.boolean().optional(),
  /** No value came twice. It is `sure` if that can hardly be luck. */
  key: z.enum(['sure', 'likely']).optional(),
  /** It trends, comes in runs or counts time, so one file says little of the next one's values. */
  moves: z.boolean().optional(),
  /** The values that the script tests it for, in the form of the keys of `values`. */
  compared: z.array(z.string()).optional(),
  ignoresCase: z.boolean().optional(),
  /** Cells that were not blank. */
  filled: countSchema,
  shares: z.partialRecord(z.enum(SHARES), shareSchema),
  /** How often each value came. A key that starts with `#` is a hash. */
  values: z.record(z.string(), countSchema).optional(),
  /** The column has too many values to keep, so `values` holds only those that resemble a compared one. */
  open: z.boolean().optional(),
  /** An accepted file had these values in quite other shares. */
  varies: z.boolean().optional(),
  /** How often each pattern came, with `A` for letters and `9` for digits. */
  patterns: z.record(z.string(), countSchema).optional(),
  /** The length of every cell, if they are all alike. */
  length: countSchema.optional(),
  numbers: numbersSchema.optional(),
  /** For dates: the most years that one file spanned. */
  years: figureSchema.optional(),
});
export type ColumnBaseline = z.infer<typeof columnSchema>;

const tableSchema = z.object({
  files: countSchema,
  rows: countSchema,
  fewestRows: countSchema,
  repeatedRows: shareSchema,
  columns: z.array(columnSchema),
});
export type TableBaseline = z.infer<typeof tableSchema>;

/** The least and the greatest size of one measure of an output: as it was, and for each byte of the input. */
const spreadSchema = z.object({
  low: figureSchema,
  high: figureSchema,
  lowRate: figureSchema,
  highRate: figureSchema,
  /** It was empty, or zero, for an ordinary file. The other fields leave such files out. */
  empty: z.boolean().optional(),
  negative: z.boolean().optional(),
  /** It was NaN or null for an ordinary file. */
  undefined: z.boolean().optional(),
});
export type Spread = z.infer<typeof spreadSchema>;

const MEASURES = ['value', 'entries', 'total', 'bytes'] as const;
export type MeasureName = (typeof MEASURES)[number];

export const baselineSchema = z.object({
  /** By the name of the input. */
  tables: z.record(nameSchema, tableSchema),
  outputs: z.record(nameSchema, z.partialRecord(z.enum(MEASURES), spreadSchema)),
  /** Hashes of the other inputs' values that the outputs were seen with. */
  settings: z.array(z.string()).optional(),
});
export type Baseline = z.infer<typeof baselineSchema>;
