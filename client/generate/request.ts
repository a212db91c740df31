// From the caller's request to the workflow's input. Validation happens here, once.
import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import type { Options } from '../../common/contracts/options.js';
import { type Request, requestSchema } from '../../common/contracts/request.js';
import type { Field, Fields } from '../../common/contracts/values.js';
import { unreadable } from '../../common/files.js';
import { validate } from '../../common/validate.js';
import type { Store } from '../../lib/store/index.js';
import type { GenerateRequest } from '../types.js';
import { upload } from '../values/upload.js';
import { describeFields, encodeValues } from '../values/values.js';

const anyRecord = z.record(z.string(), z.unknown());
/** The fields that are walked here, before the request's own schema sees them. */
const shapeSchema = z.object({
  samples: anyRecord.optional(),
  inputs: anyRecord.optional(),
  outputs: anyRecord.optional(),
  examples: z.array(z.object({ inputs: anyRecord.optional(), outputs: anyRecord })).optional(),
  tests: z.string().optional(),
  code: z.string().optional(),
  docs: z.array(z.string()).optional(),
});

/** Python source, given as itself or as the path of a `.py` file. */
export async function sourceOf(what: string, given: string): Promise<string> {
  return given.includes('\n') || !given.endsWith('.py') ? given : readSource(what, given);
}

export function readSource(what: string, path: string): Promise<string> {
  return readFile(path, 'utf8').then(
    (text) => text.replace(/^\uFEFF/, ''),
    (error: unknown) => Promise.reject(unreadable(what, path, error)),
  );
}

export async function encodeRequest(store: Store, given: GenerateRequest, options: Options): Promise<Request> {
  validate(shapeSchema, given, 'request');
  const { samples = {}, inputs = {}, outputs = {}, examples = [], tests, code, docs = [], ...rest } = given;
  const uploads = Object.entries(samples).map(async ([name, value]) => [
    name,
    await upload(store, `Sample "${name}"`, name, value, { read: (inputs[name] as Partial<Field> | undefined)?.read }),
  ]);
  const request = validate(
    requestSchema,
    {
      ...rest,
      samples: Object.fromEntries(await Promise.all(uploads)),
      inputs: describeFields('inputs', inputs),
      outputs: describeFields('outputs', outputs),
      tests: tests === undefined ? undefined : await sourceOf('tests', tests),
      code: code === undefined ? undefined : await sourceOf('code', code),
      docs: await Promise.all(docs.map((doc) => (/^https?:\/\//.test(doc) ? doc : upload(store, 'docs', 'docs', doc)))),
      options,
    },
    'request',
  );

  const sampled = Object.entries(request.samples).map(([name, value]) => [
    name,
    { type: typeof value === 'object' && 'files' in value ? 'dir' : 'file' },
  ]);
  const fields: Fields = { ...Object.fromEntries(sampled), ...request.inputs };
  const encoded = examples.map(async (example, index) => ({
    ...example,
    inputs: await encodeValues(store, `Example ${index + 1}: input`, fields, example.inputs ?? {}),
    outputs: await encodeValues(store, `Example ${index + 1}: output`, request.outputs, example.outputs),
  }));
  return validate(requestSchema, { ...request, examples: await Promise.all(encoded) }, 'request');
}
