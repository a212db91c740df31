import { bytesSchema } from '../../common/contracts/units.js';
import type { Ref } from '../../common/contracts/values.js';
import { parseSetting, type Variables } from '../../common/settings.js';
import { FolderStore } from './folder-store.js';
import type { StoreEntry } from './store.js';

/** A copy that was asked for this recently may be about to be opened. */
const IN_USE_MS = 30 * 60_000;
const BLOCK_BYTES = 4096;

/** This machine's copies of an S3 store's blobs. Beyond `AUTOCODER_S3_CACHE`, those unused for longest are dropped. */
export class Copies extends FolderStore {
  private readonly limit: number;
  private sinceSweep = 0;

  constructor(root: string, variables: Variables) {
    super(root, 'AUTOCODER_CACHE');
    this.limit = parseSetting('AUTOCODER_S3_CACHE', bytesSchema, variables.AUTOCODER_S3_CACHE || '4Gi');
  }

  async added(ref: Ref): Promise<void> {
    this.sinceSweep += ref.size + BLOCK_BYTES;
    if (this.sinceSweep < this.limit / 10) return;
    this.sinceSweep = 0;
    const entries: StoreEntry[] = [];
    for await (const entry of this.list('blobs')) entries.push(entry);
    let kept = 0;
    for (const { path, size, modifiedAt } of entries.sort((a, b) => b.modifiedAt.getTime() - a.modifiedAt.getTime())) {
      kept += size + BLOCK_BYTES;
      if (kept > this.limit && Date.now() - modifiedAt.getTime() > IN_USE_MS) await this.delete(path);
    }
  }
}
