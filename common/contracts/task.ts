import { z } from 'zod';
import { type Anomaly, onAnomalySchema } from './anomaly.js';
import { type Baseline, baselineSchema } from './baseline.js';
import { environmentSchema } from './execution.js';
import { sandboxOptionsSchema } from './options.js';
import { fieldsSchema } from './request.js';
import { tableContractSchema } from './tables.js';
import { nameSchema, type Values } from './values.js';

/**
 * - `verified`: no check failed, and no expectation changed.
 * - `revised`: passed after a test was changed or dropped.
 * - `unconfirmed`: passed, but the tests are not shown to catch a fault, the script finds nothing in the sample, or
 *   drafts that all pass disagree.
 * - `untested`: no tests were written.
 * - `failed`: no attempt passed.
 */
export const verdictSchema = z.enum(['verified', 'revised', 'unconfirmed', 'untested', 'failed']);
export type Verdict = z.infer<typeof verdictSchema>;

export const evidenceSchema = z.object({
  /** What was checked, such as `tests`, `run` or `examples`. */
  check: z.string(),
  status: z.enum(['passed', 'failed', 'warning']),
  /** What it showed, in plain words. */
  detail: z.string(),
});
export type Evidence = z.infer<typeof evidenceSchema>;

/** All that is needed to run a task, and to generate it again for other columns. */
export const taskSchema = z.object({
  name: z.string(),
  request: z.object({ prompt: z.string(), schema: z.string().optional(), constraints: z.array(z.string()) }),
  /** It was made with `privacy`, which then holds for every new version too. */
  privacy: z.boolean().optional(),
  inputs: fieldsSchema,
  outputs: fieldsSchema,
  contracts: z.record(nameSchema, tableContractSchema),
  /** What ordinary files and outputs look like. Without it, nothing is flagged. */
  baseline: baselineSchema.optional(),
  source: z.string(),
  tests: z.string(),
  userTests: z.string().optional(),
  /** What it was tried with: the inputs that have no default, and the SHA-256 of each sample. */
  trial: z.object({ values: z.record(nameSchema, z.json()), samples: z.record(nameSchema, z.string()) }).optional(),
  /** Modules that the script always imports. */
  preload: z.array(z.string()),
  environment: environmentSchema,
  verdict: verdictSchema,
  evidence: z.array(evidenceSchema),
});
export type TaskDefinition = z.infer<typeof taskSchema>;

/** The input of the `run` workflow. */
export const runRequestSchema = z.strictObject({
  task: taskSchema,
  inputs: z.record(z.string(), z.json()).default({}),
  options: sandboxOptionsSchema.prefault({}),
  onAnomaly: onAnomalySchema.optional(),
  /** Take the inputs as ordinary: judge nothing, and give their baseline. */
  accept: z.boolean().optional(),
});
export type RunRequest = z.infer<typeof runRequestSchema>;

/** `notes` say how the inputs were read, and which constraints they break. */
export type RunOutcome = { notes: string[]; anomalies?: Anomaly[]; log: string; taskFormat?: number } & (
  | { status: 'ok'; outputs: Values; seen?: Baseline }
  | { status: 'failed'; error: string; refused?: true }
);
