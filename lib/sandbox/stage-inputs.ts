import { constants, linkSync, mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Inputs } from '../../common/contracts/execution.js';
import { dirValueSchema, type Fields, fileValueSchema, nameSchema } from '../../common/contracts/values.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import type { Store } from '../store/index.js';
import { isRelativePath } from './values/relative-path.js';
import { spellValue } from './values/spell-value.js';

const MOUNT = '/var/inputs';

/** Fills the folder that becomes /var/inputs. The same content under the same name is placed once. */
export class InputStager {
  private readonly placed = new Map<string, string>();

  constructor(
    private readonly store: Store,
    private readonly folder: string,
    private readonly fields: Fields,
  ) {}

  /** Gives each input as the text of its argument. */
  async stage(step: number, inputs: Inputs, missing: string[] = []): Promise<Record<string, string>> {
    const texts: Record<string, string> = {};
    for (const name of new Set([...Object.keys(this.fields), ...Object.keys(inputs)])) {
      const field = Object.hasOwn(this.fields, name) ? this.fields[name] : undefined;
      const value = Object.hasOwn(inputs, name) && inputs[name] !== undefined ? inputs[name] : field?.default;
      const isPath = field ? field.type === 'file' || field.type === 'dir' : isPathValue(value);
      if (missing.includes(name)) texts[name] = `${MOUNT}/does-not-exist/${name}${extensionOf(value)}`;
      else if (value === undefined || (value === null && field?.type !== 'json')) continue;
      else texts[name] = isPath ? await this.place(step, name, value) : spellValue(value, field?.type);
    }
    return texts;
  }

  private async place(step: number, name: string, value: Inputs[string]): Promise<string> {
    const key = JSON.stringify([name, value]);
    const known = this.placed.get(key);
    if (known) return known;
    if (!isPathValue(value)) throw new AutoCoderError('bad_input', `Input "${name}" must be a file or a folder.`);
    const isFolder = this.fields[name]?.type === 'dir' || 'files' in value;
    const base = validate(nameSchema, name, 'input name') + (isFolder ? '' : extensionOf(value));
    const path = step === 0 ? base : `${step}/${base}`;
    const target = join(this.folder, path);
    if ('localPath' in value) {
      // A file that has gone fails its own step, and no other.
      await linkTree(String(value.localPath), target).catch((error: unknown) => {
        if (!hasCode(error, 'ENOENT', 'EACCES')) throw error;
      });
    } else if (isFolder) {
      mkdirSync(target, { recursive: true });
      for (const [file, blob] of Object.entries(validate(dirValueSchema, value, `input "${name}"`).files)) {
        if (!isRelativePath(file))
          throw new AutoCoderError('bad_input', `"${file}" is not a path inside input "${name}".`);
        await linkTree(await this.store.localPath(blob), join(target, file));
      }
    } else {
      await linkTree(await this.store.localPath(validate(fileValueSchema, value, `input "${name}"`).blob), target);
    }
    this.placed.set(key, `${MOUNT}/${path}`);
    return `${MOUNT}/${path}`;
  }
}

function isPathValue(value: unknown): value is { name: unknown } {
  return typeof value === 'object' && value !== null && ['blob', 'files', 'localPath'].some((key) => key in value);
}

/** With both parts of `.csv.gz`, since libraries choose a reader by them. */
function extensionOf(value: unknown): string {
  return (
    (isPathValue(value) && /(\.[a-z]\w{0,9}(?=\.(gz|bz2|xz|zst|zip)$))?\.\w{1,16}$/i.exec(String(value.name))?.[0]) ||
    ''
  );
}

/**
 * Hard-links a file, or the regular files of a folder, and copies where that cannot be done.
 * These calls take microseconds, far less than a trip through the thread pool.
 */
export async function linkTree(source: string, target: string): Promise<void> {
  const entry = statSync(source);
  mkdirSync(entry.isDirectory() ? target : dirname(target), { recursive: true });
  if (entry.isDirectory()) {
    for (const inner of readdirSync(source, { withFileTypes: true })) {
      if (inner.isFile() || inner.isDirectory()) await linkTree(join(source, inner.name), join(target, inner.name));
    }
  } else if (entry.isFile()) {
    try {
      linkSync(realpathSync.native(source), target);
    } catch {
      await copyFile(source, target, constants.COPYFILE_FICLONE);
    }
  }
}
