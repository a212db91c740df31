// What the `debug` workflow takes and returns.
import { z } from 'zod';
import type { CheckReport } from './check.js';
import { optionsSchema } from './options.js';
import type { Usage } from './outcome.js';
import { type Evidence, taskSchema } from './task.js';
import { dirValueSchema, fileValueSchema, type Ref, refSchema } from './values.js';

/** Paths are relative to the folder that holds all of `files`, which is itself `.`. */
export const debugInputSchema = z
  .strictObject({
    /** The script, with the modules, tests and data that come along. */
    files: z.record(z.string(), refSchema),
    script: z.string(),
    /** The script's path in the diff. */
    label: z.string().optional(),
    /** The folder that the script is imported from. Default: its own. */
    home: z.string().optional(),
    /** Whether it runs as `python -m`, from `home`. */
    asModule: z.boolean().default(false),
    cwd: z.string().default('.'),
    args: z.array(z.string()).default([]),
    stdin: z.string().optional(),
    tests: z.array(z.string()).default([]),
    /** The files that the script or its tests import. */
    modules: z.array(z.string()).default([]),
    /** What the user has and the sandbox lacks: paths as the script would spell them, and names of variables. */
    leftBehind: z
      .object({ files: z.array(z.string()), variables: z.array(z.string()) })
      .default({ files: [], variables: [] }),
    /** The saved task whose script this is, with the values of its inputs. */
    task: taskSchema
      .pick({ inputs: true, outputs: true, contracts: true, environment: true })
      .extend({
        prompt: z.string(),
        values: z.record(z.string(), z.json()),
        edited: z.array(z.string()),
        otherSamples: z.array(z.string()),
      })
      .optional(),
    error: z.string().trim().optional(),
    expected: z.string().trim().optional(),
    docs: z.array(z.union([z.string().min(1), fileValueSchema, dirValueSchema])).default([]),
    options: optionsSchema.prefault({}),
  })
  .superRefine(({ files, script, tests, modules }, context) => {
    for (const path of [script, ...tests, ...modules].filter((path) => !Object.hasOwn(files, path)))
      context.addIssue({ code: 'custom', path: ['files'], message: `${path} is missing` });
  });
export type DebugInput = z.infer<typeof debugInputSchema>;

export interface DebugReport extends CheckReport {
  /** The lines of the script that raised. */
  failedLines?: number[];
  /** Why the script cannot run to its end here, through no fault of its own. */
  obstacle?: string;
  /** Why the change does not count as a fix. */
  refusal?: string;
}

/**
 * - `fixed`: the failure was reproduced, and everything passes after the fix.
 * - `needs_packages`: the script only lacks packages.
 * - `no_failure`: nothing failed, and no error was reported.
 * - `not_reproduced`: the reported error did not occur, or the script could not be tried.
 * - `not_fixed`: the failure was reproduced, and no fix passed.
 */
export type DebugVerdict = 'fixed' | 'needs_packages' | 'no_failure' | 'not_reproduced' | 'not_fixed';

export interface DebugRound {
  /** What failed before this round. */
  error: string;
  rootCause: string;
  /** What was done, in words. */
  fix: string;
  /** What this round changed in the script. */
  diff: string;
  passed: boolean;
  /** How the check went afterwards. */
  summary: string;
  /** The change was refused, or broke something that had passed, and was not kept. */
  rolledBack: boolean;
}

export interface DebugFindings {
  /** False when `verdict` is `not_reproduced` or `not_fixed`. */
  success: boolean;
  verdict: DebugVerdict;
  /** The outcome in a sentence. */
  summary: string;
  /** Whether anything failed in the sandbox. */
  reproduced: boolean;
  /** How the original failed there. */
  failure?: string;
  rootCause: string;
  originalCode: string;
  /** The same as `originalCode`, unless `verdict` is `fixed`. */
  fixedCode: string;
  /** For `git apply`. Empty unless `verdict` is `fixed`. */
  diff: string;
  rounds: DebugRound[];
  /** What the script and its tests need, from PyPI and from Debian. */
  packages: string[];
  systemPackages: string[];
  /** The source of a test that was seen to fail before the fix, and to pass after it. */
  regressionTest?: string;
  evidence: Evidence[];
  /** Why `success` is false. */
  error?: string;
  /** What this run spent. A cached result spent nothing. */
  usage: Usage;
  cached: boolean;
}

export interface DebugOutcome extends DebugFindings {
  /** With a fix: the script and the diff, in the script's own encoding. */
  bytes?: { script: Ref; diff: Ref };
}
