// examples.json: the user's examples, in the form that `--examples` takes, with their files under examples/.
import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { basename, join, resolve, sep } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import type { Example } from '../../common/contracts/request.js';
import { isContent } from '../../common/contracts/scalars.js';
import {
  dirValueSchema,
  type Fields,
  fileValueSchema,
  type Ref,
  type Signature,
} from '../../common/contracts/values.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { unreadable } from '../../common/files.js';
import { hashOf, sampleHash } from '../../common/hash.js';
import { validate } from '../../common/validate.js';
import type { Store } from '../store/index.js';
import { parseJson } from './manifest.js';

export const EXAMPLES = 'examples.json';
/** For the files of one example. A task is made to be committed. */
const MOST_BYTES = 10 * 2 ** 20;

const valuesSchema = z.record(z.string(), z.json());
const savedExamplesSchema = z.array(
  z.strictObject({
    inputs: valuesSchema.default({}),
    outputs: valuesSchema,
    tolerance: z.number().optional(),
    ignoreRowOrder: z.boolean().optional(),
    /** The SHA-256 of each sample that it leaves out of `inputs`. With another sample it is skipped. */
    samples: z.record(z.string(), z.string()).optional(),
  }),
);
export type SavedExample = z.infer<typeof savedExamplesSchema>[number];

/** Content by its path in the task's folder. */
export type ExampleFiles = Record<string, Buffer>;

/** Values with a path in place of each file, which is added to `blobs`. Undefined if one is an address. */
function withPaths(fields: Fields, values: Example['inputs'], folder: string, blobs: Map<string, Ref>) {
  const saved: Example['inputs'] = {};
  for (const [name, value] of Object.entries(values)) {
    const [file, dir] = [fileValueSchema.safeParse(value).data, dirValueSchema.safeParse(value).data];
    if (!isContent(fields[name] ?? { type: 'json' })) saved[name] = value;
    else if (file) {
      const path = `${folder}/${name}/${basename(file.name)}`;
      blobs.set(path, file.blob);
      saved[name] = file.read ? ({ path, ...file.read } as typeof value) : path;
    } else if (dir && Object.keys(dir.files).length > 0) {
      for (const [path, blob] of Object.entries(dir.files)) blobs.set(`${folder}/${name}/${path}`, blob);
      saved[name] = `${folder}/${name}`;
    } else return undefined;
  }
  return saved;
}

/** The files of the examples that can be saved. An input that is the sample is left out, since samples never are. */
export async function filesOfExamples(
  store: Store,
  signature: Signature,
  examples: Example[],
  samples: Record<string, string>,
): Promise<{ files: ExampleFiles; unsaved: number }> {
  const files: ExampleFiles = {};
  const saved: SavedExample[] = [];
  for (const example of examples) {
    const isSample = ([name, value]: [string, unknown]): boolean => {
      const content = fileValueSchema.safeParse(value).data ?? dirValueSchema.safeParse(value).data;
      return content !== undefined && sampleHash(content) === samples[name];
    };
    const own = Object.fromEntries(Object.entries(example.inputs).filter((entry) => !isSample(entry)));
    const [folder, blobs] = [`examples/${saved.length + 1}`, new Map<string, Ref>()];
    const inputs = withPaths(signature.inputs, own, `${folder}/inputs`, blobs);
    const outputs = withPaths(signature.outputs, example.outputs, `${folder}/outputs`, blobs);
    if (!inputs || !outputs || [...blobs.values()].reduce((sum, { size }) => sum + size, 0) > MOST_BYTES) continue;
    for (const [path, blob] of blobs) files[path] = await buffer(await store.read(blob));
    const used = Object.entries(samples).filter(([name]) => !(name in own));
    saved.push({ ...example, inputs, outputs, ...(used.length > 0 && { samples: Object.fromEntries(used) }) });
  }
  if (saved.length > 0) files[EXAMPLES] = Buffer.from(`${JSON.stringify(saved, null, 2)}\n`);
  return { files, unsaved: examples.length - saved.length };
}

/** examples.json, and all that is under examples/ beside it. */
export async function readExampleFiles(folder: string): Promise<ExampleFiles> {
  const list = await readFile(join(folder, EXAMPLES)).catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT')) throw unreadable('The examples', join(folder, EXAMPLES), error);
  });
  if (!list) return {};
  const files: ExampleFiles = { [EXAMPLES]: list };
  for (const name of await readdir(join(folder, 'examples'), { recursive: true }).catch(() => [])) {
    const path = join(folder, 'examples', name);
    if ((await stat(path)).isFile()) files[`examples/${name.replaceAll(sep, '/')}`] = await readFile(path);
  }
  return files;
}

/** A line for each example, which changes when the example or one of its files does. */
export function exampleLines(files: ExampleFiles): string {
  const text = (path: string): string => files[path]?.toString('latin1').replaceAll('\r\n', '\n') ?? '';
  const contentAt = (_: string, value: unknown): unknown =>
    typeof value === 'string' && value.startsWith('examples/')
      ? Object.keys(files)
          .filter((path) => `${path}/`.startsWith(`${value}/`))
          .sort()
          .map(text)
      : value;
  try {
    return (JSON.parse(text(EXAMPLES) || '[]', contentAt) as unknown[]).map(hashOf).join('\n');
  } catch {
    return hashOf(text(EXAMPLES));
  }
}

/** The examples, with whole paths. A task may come from anywhere, so no path may lead out of its folder. */
export async function parseExamples(
  folder: string,
  files: ExampleFiles,
  signature: Signature,
): Promise<SavedExample[]> {
  const list = join(folder, EXAMPLES);
  const examples = validate(savedExamplesSchema, parseJson(list, files[EXAMPLES]?.toString() ?? '[]'), list);
  const root = join(await realpath(folder), sep);
  const locate = async (path: string): Promise<string> => {
    const whole = resolve(root, path);
    const real = await realpath(whole).catch((error: unknown) => Promise.reject(unreadable(list, whole, error)));
    if (real.startsWith(root)) return whole;
    throw new AutoCoderError('bad_input', `${list} names ${path}, which is outside the task. Copy it into examples/.`);
  };
  for (const example of examples) {
    for (const side of ['inputs', 'outputs'] as const) {
      for (const [name, value] of Object.entries(example[side])) {
        if (!isContent(signature[side][name] ?? { type: 'json' }) || Array.isArray(value)) continue;
        if (typeof value === 'string') example[side][name] = await locate(value);
        else if (value && typeof value === 'object') value.path = await locate(String(value.path));
      }
    }
  }
  return examples;
}
