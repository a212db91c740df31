// task.json. Format 2 may hold what changes results and format 1 did not know, so older releases must refuse it.

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { type SandboxOptions, sandboxOptionsSchema } from '../../common/contracts/options.js';
import { type TaskDefinition, taskSchema } from '../../common/contracts/task.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { unreadable } from '../../common/files.js';
import { TASK_FORMAT } from '../../common/older-worker.js';
import { validate } from '../../common/validate.js';

export const FORMAT_VERSION = TASK_FORMAT;

/** Optional fields of a task that are too long for task.json, and the JSON file that holds each. */
export const FIELD_FILES: Partial<Record<keyof TaskDefinition, string>> = { baseline: 'baseline.json' };

export const manifestSchema = taskSchema
  .omit({ source: true, tests: true, userTests: true, environment: true })
  .extend({
    formatVersion: z.literal([1, FORMAT_VERSION]),
    pythonVersion: z.string(),
    systemPackages: z.array(z.string()),
    /** The limits and variables that it was checked with. */
    options: sandboxOptionsSchema.pick({ resources: true, timeout: true, envVars: true }),
    /** What whoever runs it must grant. A folder can never grant these to itself. */
    needs: z.object({ network: z.boolean(), secrets: z.array(z.string()), sourceBuilds: z.array(z.string()) }),
    /** Of solution.py and requirements.txt as they were checked. */
    checksum: z.string(),
    /** Of the request, the tests, the examples, the inputs and the outputs as they were checked. Format 1 has none. */
    testsChecksum: z.string().optional(),
    /** How many of the user's examples the folder lacks: they were private, remote or large. */
    unsavedExamples: z.int().positive().optional(),
    /** A fingerprint of each file as it was generated, by which hand edits are known. Format 1 has none. */
    generated: z.record(z.string(), z.string()).optional(),
  });

export type Manifest = z.infer<typeof manifestSchema>;

export function settingsOf(options: SandboxOptions): Pick<Manifest, 'options' | 'needs'> {
  return {
    options: { resources: options.resources, timeout: options.timeout, envVars: options.envVars },
    needs: { network: !options.blockNetwork, secrets: options.secrets, sourceBuilds: options.allowSourceBuilds },
  };
}

export function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new AutoCoderError(
      'bad_input',
      `${path} is not JSON: ${messageOf(error)}. Restore it, or save the task again.`,
    );
  }
}

/** task.json, with the fields that have files of their own. */
export async function readManifest(folder: string): Promise<Manifest> {
  const path = join(folder, 'task.json');
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw unreadable(`${folder} is not a saved task`, path, error);
  });
  const json = { ...(parseJson(path, text) as Record<string, unknown> | null) };
  if (Number(json.formatVersion) > FORMAT_VERSION) {
    throw new AutoCoderError(
      'bad_input',
      `${path} has format ${json.formatVersion}, from a newer release. Upgrade temporal-autocoder.`,
    );
  }
  for (const [field, name] of Object.entries(FIELD_FILES)) {
    // task.json names the file, so that a copy of the task without it is refused rather than run with less.
    if (json[field] !== name) continue;
    const own = join(folder, name);
    const content = await readFile(own, 'utf8').catch((error: unknown) => {
      throw unreadable('The saved task is incomplete', own, error);
    });
    json[field] = parseJson(own, content);
  }
  const manifest = validate(manifestSchema, json, path);
  // Format 1 kept no example, but its evidence counts them.
  const examples = manifest.evidence.filter(({ check }) => /^example \d+$/.test(check)).length;
  return manifest.formatVersion === 1 && examples > 0 ? { ...manifest, unsavedExamples: examples } : manifest;
}

/** The text of task.json and of each field's own file. A file that the task has no use for is undefined. */
export function manifestFiles({ formatVersion, ...fields }: Manifest): Record<string, string | undefined> {
  const spell = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
  const json: Record<string, unknown> = { formatVersion, ...fields };
  const files: Record<string, string | undefined> = {};
  for (const [field, name] of Object.entries(FIELD_FILES)) {
    files[name] = json[field] === undefined ? undefined : spell(json[field]);
    json[field] &&= name;
  }
  return { ...files, 'task.json': spell(json) };
}
