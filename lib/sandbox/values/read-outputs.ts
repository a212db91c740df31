import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { lstat, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import type { Field, Fields, Ref, Value, Values } from '../../../common/contracts/values.js';
import type { Store } from '../../store/index.js';
import { guessExtension } from './guess-extension.js';
import { parseValue } from './parse-value.js';
import { isRelativePath } from './relative-path.js';

const LARGEST_TEXT = 2 ** 27;
const HEAD_BYTES = 2 ** 16;

/** The bytes in base64, or the number of a file in the results folder. */
const contentSchema = z.union([z.string(), z.int().positive()]);
const pathSchema = z.string().refine(isRelativePath);

/** What the harness found under /var/outputs, by output name. */
export const foundOutputsSchema = z.record(
  z.string(),
  z.union([
    z.object({ name: pathSchema.refine((name) => !name.includes('/')), content: contentSchema }),
    z.object({ files: z.array(z.tuple([pathSchema, contentSchema])) }),
    z.object({ problem: z.string() }),
  ]),
);
type FoundOutputs = z.infer<typeof foundOutputsSchema>;
type Content = Buffer | { path: string; size: number };

class Problem extends Error {}

/** Turns what a script wrote into values of the declared types, and puts its files in the store. */
export async function readOutputs(
  store: Store,
  results: string,
  found: FoundOutputs,
  fields: Fields,
): Promise<{ outputs: Values; outputProblems?: string[] }> {
  const outputs: Values = {};
  const problems: string[] = [];
  for (const [name, field] of Object.entries(fields)) {
    const entry = found[name];
    try {
      if (entry && 'problem' in entry) problems.push(entry.problem);
      else outputs[name] = await readOutput(store, results, name, field, entry);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      problems.push(`Output "${name}" (${field.type}) ${error.message}`);
    }
  }
  return { outputs, ...(problems.length > 0 && { outputProblems: problems }) };
}

async function readOutput(
  store: Store,
  results: string,
  name: string,
  field: Field,
  entry?: FoundOutputs[string],
): Promise<Value> {
  const put = (content: Content): Promise<Ref> =>
    Buffer.isBuffer(content) ? store.put(content) : store.putFile(content.path);
  if (field.type === 'dir' && entry && 'files' in entry) {
    const files: [string, Ref][] = [];
    for (const [path, content] of entry.files) files.push([path, await put(await locate(results, content))]);
    return { name, files: Object.fromEntries(files) };
  }
  if (field.type === 'dir' || !entry || !('content' in entry)) throw new Problem('is missing.');
  const content = await locate(results, entry.content);
  if (field.type === 'file') {
    const head = Buffer.isBuffer(content)
      ? content
      : await buffer(createReadStream(content.path, { end: HEAD_BYTES - 1 }));
    const extension = entry.name === name ? await guessExtension(head, head.length < HEAD_BYTES) : '';
    return { name: entry.name + extension, blob: await put(content) };
  }
  if (!Buffer.isBuffer(content) && content.size > LARGEST_TEXT) {
    throw new Problem(`is larger than ${LARGEST_TEXT / 2 ** 20} MiB. Declare it as a file.`);
  }
  const bytes = Buffer.isBuffer(content) ? content : await readFile(content.path);
  if (!isUtf8(bytes)) throw new Problem('is not UTF-8 text. Write it with encoding="utf-8".');
  const parsed = parseValue(bytes.toString(), field.type, field.schema);
  if ('problem' in parsed) throw new Problem(parsed.problem);
  return parsed.value;
}

/** The results folder is untrusted too, so only a regular file in it is ever opened. */
async function locate(results: string, content: string | number): Promise<Content> {
  if (typeof content === 'string') return Buffer.from(content, 'base64');
  const path = join(results, String(content));
  const entry = await lstat(path).catch(() => undefined);
  if (!entry?.isFile()) throw new Problem('was lost, because something changed /var/results.');
  return { path, size: entry.size };
}
