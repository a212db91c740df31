import { readlink, realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { AutoCoderError } from '../../common/errors.js';
import { invalidSetting, type Settings } from '../../common/settings.js';
import { asS3Folder, isS3Address, parseS3Address } from '../store/index.js';
import { type Rules, refusal } from './rules.js';

export type Access = 'read' | 'write';

const SETTINGS: Record<Access, string> = { read: 'AUTOCODER_ALLOW_READ', write: 'AUTOCODER_ALLOW_WRITE' };

/** Which folders and S3 prefixes a request may name. */
export class PathRules {
  constructor(
    private readonly rules: Rules,
    private readonly settings: Settings,
  ) {
    for (const setting of Object.values(SETTINGS)) {
      const entries = rules.list(setting);
      const bad = entries !== 'any' && entries.find((entry) => !isS3Address(entry) && !isAbsolute(entry));
      if (bad) throw invalidSetting(setting, `"${bad}" is neither an absolute path nor an s3:// address`);
    }
  }

  async checkPath(path: string, access: Access): Promise<string> {
    if (path.includes('\0')) throw new AutoCoderError('bad_input', `${JSON.stringify(path)} is not a path.`);
    const real = await realPlace(resolve(path));
    const isUnder = async (places: string[]): Promise<boolean> => {
      const folders = await Promise.all(places.filter((place) => !isS3Address(place)).map((place) => realPlace(place)));
      return folders.some((folder) => join(real, sep).startsWith(join(folder, sep)));
    };
    const entries = this.rules.list(SETTINGS[access]);
    if (entries !== 'any' && !(await isUnder(entries))) throw notListed(path, access);
    const { home, cache, store } = this.settings;
    if (!this.rules.trusted && (await isUnder([home, cache, store, '/proc']))) throw ownState(path);
    return real;
  }

  checkAddress(address: string, access: Access): void {
    parseS3Address(address);
    const isUnder = (place: string): boolean => asS3Folder(address).startsWith(asS3Folder(place));
    if (!this.rules.allows(SETTINGS[access], isUnder)) throw notListed(address, access);
    // Some servers read a doubled slash as one.
    const single = (text: string): string => asS3Folder(text).replace(/\/+/g, '/');
    const own = ['blobs', 'records'].map((folder) => single(`${this.settings.store}/${folder}`));
    if (!this.rules.trusted && own.some((folder) => single(address).startsWith(folder))) throw ownState(address);
  }
}

/** Resolves links as far as the path exists, so that a refusal does not tell whether a file is there. */
async function realPlace(path: string, links = 0): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    const folder = await realPlace(dirname(path), links);
    const target = await readlink(join(folder, basename(path))).catch(() => undefined);
    if (target === undefined) return join(folder, basename(path));
    if (links > 40) throw new AutoCoderError('bad_input', 'The path leads through too many links.');
    return realPlace(resolve(folder, target), links + 1);
  }
}

function notListed(place: string, access: Access): AutoCoderError {
  return refusal(`a request to ${access} ${place}`, `add a folder that holds it to ${SETTINGS[access]}`);
}

function ownState(place: string): AutoCoderError {
  return new AutoCoderError('bad_input', `${place} is part of the worker's own state, which no request may name.`);
}
