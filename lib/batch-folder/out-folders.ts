// Which paths hold the results of a batch, so that no batch takes them as input.
import { dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Settings } from '../../common/settings.js';
import { asS3Folder, isS3Address, openS3 } from '../store/index.js';
import { LAYOUT, RESULT_FILES, RESULT_FOLDERS, STATE_FOLDER } from './layout.js';
import type { Manifest } from './manifest.js';
import { folderStorage, type Guard, readStoredText } from './storage.js';

const ALWAYS_WRITTEN = [...RESULT_FILES, ...RESULT_FOLDERS, STATE_FOLDER];

function parentOf(address: string): string | undefined {
  const parent = isS3Address(address) ? address.slice(0, address.lastIndexOf('/')) : dirname(address);
  return parent === address || parent === 's3:/' ? undefined : parent;
}

/** All addresses are real ones, with no slash at the end. */
export class OutFolders {
  private readonly known = new Map<string, Promise<string[]>>();

  constructor(
    private readonly settings: Settings,
    /** The batch's own, which may have no manifest yet. */
    readonly own: string,
    private readonly guard: Guard,
  ) {}

  /** The names that a batch writes in this folder. An out folder may hold input files beside them. */
  namesIn(folder: string): Promise<string[]> {
    const names = this.known.get(folder) ?? this.look(folder);
    this.known.set(folder, names);
    return names;
  }

  /** The out folder among whose results this file or folder lies. */
  async holderOf(address: string): Promise<string | undefined> {
    const folder = parentOf(address);
    if (folder === undefined) return undefined;
    const name = address.slice(folder.length).replace(/^\//, '');
    return (await this.namesIn(folder)).includes(name) ? folder : this.holderOf(folder);
  }

  private async look(folder: string): Promise<string[]> {
    // A folder above a source may be closed to this worker, and is then taken for an ordinary one.
    const manifest = await this.manifestIn(folder).catch(() => undefined);
    if (manifest === undefined) return folder === this.own ? ALWAYS_WRITTEN : [];
    try {
      return [...ALWAYS_WRITTEN, ...((JSON.parse(manifest) as Manifest).tables ?? [])];
    } catch {
      return ALWAYS_WRITTEN;
    }
  }

  private async manifestIn(folder: string): Promise<string | undefined> {
    if (!isS3Address(folder)) return readStoredText(folderStorage(folder), LAYOUT.manifest);
    const address = asS3Folder(folder) + LAYOUT.manifest;
    if (folder !== this.own) await this.guard(address);
    return (await openS3(this.settings.variables)).download(address, text);
  }
}
