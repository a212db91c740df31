// Where `run` puts file and folder outputs.
import { statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { isContent } from '../../common/contracts/scalars.js';
import type { Fields } from '../../common/contracts/values.js';
import { checkWritable } from '../../common/disk.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import type { AnyValues } from '../types.js';
import { StoredDir, StoredFile } from '../values/stored.js';
import { warn } from './output.js';

/** Other endings, as in `results.v2`, name a folder, unless the output has the same one. */
const FILE_ENDING =
  /\.(csv|tsv|jsonl?|ndjson|parquet|xlsx?|ods|txt|log|md|html?|xml|ya?ml|png|jpe?g|svg|pdf|docx|zip|gz|sql|db|sqlite)$/i;

const look = (path: string): ReturnType<typeof statSync> => {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
};

function namesFile(out: string, ending?: string): boolean {
  const found = look(out);
  return found ? !found.isDirectory() : FILE_ENDING.test(out) || Boolean(ending && out.endsWith(ending));
}

/** Refuses, before the run, a place where its outputs cannot go. `inputs` are the paths that it reads. */
export function checkOut(fields: Fields, out: string | undefined, inputs: string[]): void {
  const files = Object.entries(fields).filter(([, field]) => isContent(field));
  if (files.length === 0) {
    if (out) warn(`The task has no file output, so nothing is written to ${out}. Its values are printed.`);
    return;
  }
  if (!out || !namesFile(out)) {
    checkWritable(out ?? '.');
    return;
  }
  const refuse = (why: string): AutoCoderError => new AutoCoderError('bad_input', `--out ${out} ${why}.`);
  if (files.length > 1 || files[0]?.[1].type === 'dir') {
    const names = files.map(([name, { type }]) => `${name} (${type})`).join(' and ');
    throw refuse(`names one file, and the task writes ${names}. Name a folder`);
  }
  const target = look(out);
  if (target && inputs.map(look).some((input) => input?.ino === target.ino && input.dev === target.dev))
    throw refuse('would overwrite the input. Name another file');
  checkWritable(dirname(out));
}

/** `outputs`, then `outputs-2` and so on, so that no run overwrites another's. */
async function newFolder(): Promise<string> {
  for (let number = 1; ; number++) {
    const folder = number === 1 ? 'outputs' : `outputs-${number}`;
    try {
      await mkdir(folder);
      return folder;
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) throw error;
    }
  }
}

/** Writes file and folder outputs, and gives their paths in their place. Without `out` they get a new folder. */
export async function saveFiles(outputs: AnyValues, out: string | undefined): Promise<AnyValues> {
  const files = Object.entries(outputs).filter(
    (entry): entry is [string, StoredFile | StoredDir] =>
      entry[1] instanceof StoredFile || entry[1] instanceof StoredDir,
  );
  const [first] = files;
  if (!first) return outputs;
  const ending = extname(first[1].name);
  if (out && files.length === 1 && first[1] instanceof StoredFile && namesFile(out, ending)) {
    if (ending && ending.toLowerCase() !== extname(out).toLowerCase())
      warn(`The output is ${first[1].name}. It is written to ${out} as it is, and not converted.`);
    return { ...outputs, [first[0]]: await first[1].save(out) };
  }
  const [folder, saved] = [out ?? (await newFolder()), { ...outputs }];
  for (const [name, value] of files)
    saved[name] = await value.save(join(folder, value instanceof StoredDir ? name : '/'));
  return saved;
}
