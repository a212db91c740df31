import { createHash } from 'node:crypto';
import { access, chmod, chown, constants, readFile, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import {
  type DebugFindings,
  type DebugInput,
  type DebugOutcome,
  debugInputSchema,
} from '../../common/contracts/debug.js';
import type { Ref } from '../../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import { modelVariables } from '../../common/model-variables.js';
import { validate } from '../../common/validate.js';
import { checkGrants } from '../../lib/saved-task/index.js';
import type { ClientContext } from '../context.js';
import { type AutoCoderOptions, mergeOptions, nameOfPath, parseOptions, splitOptions } from '../options.js';
import { WorkflowRun } from '../temporal/workflow-run.js';
import { upload } from '../values/upload.js';
import { gather } from './gather.js';
import { gatherTask, taskAround } from './saved-task.js';

/** A hang is a common bug, and must be sat out before it is seen. */
const DEFAULTS: AutoCoderOptions = { maxIterations: 3, timeout: 30 };

export interface DebugRequest {
  /** The path of the Python script. */
  file: string;
  /** Tests for pytest, or plain assertions: files, folders or source. They never change. @default none */
  tests?: string | readonly string[];
  /** The error message or stack trace that you saw. @default none */
  error?: string;
  /** What the script should do, in words. @default its docstrings */
  expected?: string;
  /** The script's arguments. Files and folders that they name come along. @default [] */
  args?: readonly string[];
  /** More arguments, each passed as `--name value`. @default {} */
  inputs?: Record<string, string | number | boolean>;
  /** A file for its standard input. @default none */
  stdin?: string;
  /** Files and folders that it needs, but does not name. @default [] */
  files?: readonly string[];
  /** Files, folders and URLs of documentation. @default [] */
  docs?: readonly string[];
  /** Write a fix that passes to `file`. @default false */
  write?: boolean;
  /** Cancels the run. @default none */
  signal?: AbortSignal;
}

export interface DebugResult extends DebugFindings {
  id: string;
  /** The run in the Web UI. */
  url: string;
  /** Whether the fix was written to the script. */
  written: boolean;
}

const paths = z.array(z.string().min(1)).default([]);
const requestSchema = z.strictObject({
  file: z.string('give the path of the script').min(1, 'give the path of the script'),
  tests: z.preprocess((tests) => (typeof tests === 'string' ? [tests] : tests), paths),
  error: z.string().optional(),
  expected: z.string().optional(),
  args: z.array(z.string()).default([]),
  inputs: z.record(z.string().regex(/^\w[\w-]*$/), z.union([z.string(), z.number(), z.boolean()])).default({}),
  stdin: z.string().min(1).optional(),
  files: paths,
  docs: paths,
  write: z.boolean().default(false),
  signal: z.instanceof(AbortSignal).optional(),
});

export interface DebugRun {
  run: WorkflowRun<DebugOutcome>;
  /** Waits for the run, and writes the fix if that was asked for. */
  result(): Promise<DebugResult>;
}

async function writeFix(
  { context, id }: WorkflowRun<DebugOutcome>,
  path: string,
  original: Ref,
  fixed: Ref,
): Promise<void> {
  const kept = `The fix is kept: see \`autocoder show ${id}\`.`;
  const now = await readFile(path).catch(() => '');
  const sha256 = createHash('sha256').update(now).digest('hex');
  if (sha256 === fixed.sha256) return;
  if (sha256 !== original.sha256)
    throw new AutoCoderError('failed', `${path} changed during the run, so it was not overwritten. ${kept}`);
  try {
    const { mode, uid, gid } = await stat(path);
    await writeAtomically(path, await (await context.store()).read(fixed), mode);
    // Only root may give a file away.
    await chown(path, uid, gid).catch(() => {});
    await chmod(path, mode);
  } catch (error) {
    throw new AutoCoderError('failed', `${path} could not be written: ${messageOf(error)}. ${kept}`);
  }
}

export function resultOf({ id, url }: WorkflowRun<unknown>, { bytes: _, ...findings }: DebugOutcome): DebugResult {
  return { ...findings, id, url, written: false };
}

async function launch(context: ClientContext, input: DebugInput): Promise<WorkflowRun<DebugOutcome>> {
  const { options, script, expected, error } = input;
  const { runIdOf } = await import('../temporal/run-id.js');
  return WorkflowRun.start<DebugOutcome>(context, {
    type: 'debug',
    id: await runIdOf(context, 'debug', input),
    input,
    name: options.name,
    summary: `debug ${script}`,
    details: [`**Model:** ${options.model ?? 'the default'}`, expected, error].filter(Boolean).join('\n\n'),
    variables: [...modelVariables(options), ...options.secrets],
  });
}

export async function startDebug(
  context: ClientContext,
  defaults: AutoCoderOptions,
  request: DebugRequest,
): Promise<DebugRun> {
  const { options: own, rest } = splitOptions(request);
  const { inputs, write, signal, docs, expected, ...given } = validate(requestSchema, rest, 'request');
  const name = nameOfPath(given.file);
  const task = await taskAround(given.file);
  const saved = task?.contents.manifest;
  const layers: AutoCoderOptions[] = [{ ...DEFAULTS, name }, { ...saved?.options, name: saved?.name }, defaults, own];
  const options = parseOptions(mergeOptions(...layers, { privacy: saved?.privacy }));
  if (saved) checkGrants(dirname(given.file), saved.needs, options);
  const flags = Object.entries(inputs).flatMap(([key, value]) =>
    String(value).startsWith('-') ? [`--${key}=${value}`] : [`--${key}`, String(value)],
  );
  const store = await context.store();
  const whole = { ...given, args: [...given.args, ...flags] };
  const { path, layout } = task
    ? { ...task, layout: await gatherTask(store, task, whole) }
    : await gather(store, whole);
  if (write) {
    await access(path, constants.W_OK).catch(() => {
      throw new AutoCoderError('bad_input', `${given.file} is read-only. Make it writable, or leave out --write.`);
    });
  }
  const secrets = options.secrets.flatMap((variable) => context.variables[variable] || []);
  const input = {
    ...layout,
    expected,
    error: given.error && secrets.reduce((text, secret) => text.replaceAll(secret, '[redacted]'), given.error),
    docs: await Promise.all(docs.map((doc) => (/^https?:\/\//.test(doc) ? doc : upload(store, 'docs', 'docs', doc)))),
    // Each repair is one reply, whoever writes the code of new tasks.
    options: { ...options, backend: 'pipeline' },
  };
  const run = await launch(context, validate(debugInputSchema, input, 'request'));
  return {
    run,
    async result() {
      const outcome = await run.result(signal);
      if (!write || !outcome.bytes) return resultOf(run, outcome);
      await writeFix(run, path, layout.files[layout.script] as Ref, outcome.bytes.script);
      return { ...resultOf(run, outcome), written: true };
    },
  };
}

/** `request` may also hold options, which win over `defaults`. */
export async function debug(
  context: ClientContext,
  defaults: AutoCoderOptions,
  request: DebugRequest,
): Promise<DebugResult> {
  return (await startDebug(context, defaults, request)).result();
}
