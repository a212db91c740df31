import { lstat, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import type { StepResult } from '../../common/contracts/execution.js';
import type { Fields } from '../../common/contracts/values.js';
import type { Store } from '../store/index.js';
import { foundOutputsSchema, readOutputs } from './values/read-outputs.js';
import { isRelativePath } from './values/relative-path.js';

const LARGEST_REPORT = 2 ** 28;

const crashSchema = z.object({
  type: z.string(),
  message: z.string(),
  frames: z.array(z.object({ file: z.string(), line: z.int() })),
  trace: z.string(),
});

const testCaseSchema = z.object({
  id: z.string(),
  outcome: z.enum(['passed', 'failed', 'error', 'skipped']),
  message: z.string().optional(),
  trace: z.string().optional(),
});

const lineSchema = z.object({
  skipped: z.literal(true).optional(),
  exitCode: z.int(),
  limit: z.enum(['time', 'memory', 'processes', 'disk', 'log']).optional(),
  stdout: z.string(),
  stderr: z.string(),
  seconds: z.number(),
  crash: crashSchema.optional(),
  tests: z.object({ cases: z.array(testCaseSchema), collectionError: z.string().optional() }).optional(),
  outputs: foundOutputsSchema.optional(),
  files: z.record(z.string().refine(isRelativePath), z.string()).optional(),
});

/** The results of the steps that finished, in order; undefined if the harness left no report. All of it is untrusted. */
export async function readResults(store: Store, folder: string, fields: Fields): Promise<StepResult[] | undefined> {
  const path = join(folder, 'steps.jsonl');
  const entry = await lstat(path).catch(() => undefined);
  if (!entry?.isFile() || entry.size > LARGEST_REPORT) return undefined;
  const results: StepResult[] = [];
  for (const text of (await readFile(path, 'utf8').catch(() => '')).split('\n').slice(0, -1)) {
    const line = parseLine(text);
    if (!line) break;
    const { outputs, ...result } = line;
    results.push(outputs ? { ...result, ...(await readOutputs(store, folder, outputs, fields)) } : result);
  }
  return results;
}

function parseLine(text: string): z.infer<typeof lineSchema> | undefined {
  try {
    return lineSchema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
