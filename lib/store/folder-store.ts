import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat, unlink, utimes } from 'node:fs/promises';
import { basename, dirname, join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Ref } from '../../common/contracts/values.js';
import { checkWritable, explainWrite } from '../../common/disk.js';
import { AutoCoderError, hasCode } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import { missingBlob, type Store, type StoreEntry } from './store.js';

/** Files up to this size are read at once, which is faster than streaming them. */
const SMALL_FILE = 4 * 2 ** 20;
/** A mark is written before its blob, by less than this. */
const MARK_AHEAD_MS = 60_000;

/** Besides `blobs` and `records`, the folder holds `temporary`: an empty file for each blob that may be freed soon. */
export class FolderStore implements Store {
  /** In a temporary view, the blobs that were put through it. */
  private lent?: Ref[];

  /** `setting` is the variable that moves the folder, for errors. */
  constructor(
    private readonly root: string,
    private readonly setting = 'AUTOCODER_STORE',
  ) {}

  async put(content: string | Uint8Array | Readable): Promise<Ref> {
    if (content instanceof Readable) return this.putStream(content);
    const ref = { sha256: createHash('sha256').update(content).digest('hex'), size: Buffer.byteLength(content) };
    await this.keep(ref, () => this.write(this.blobPath(ref), content));
    return ref;
  }

  async putFile(path: string): Promise<Ref> {
    const { size } = await stat(path);
    if (size <= SMALL_FILE) return this.put(await readFile(path));
    checkWritable(this.root, { bytes: size, setting: this.setting });
    return this.putStream(createReadStream(path, { highWaterMark: 2 ** 20 }));
  }

  async read(ref: Ref): Promise<Readable> {
    return createReadStream(await this.localPath(ref));
  }

  async localPath(ref: Ref): Promise<string> {
    if (await this.has(ref)) return this.blobPath(ref);
    throw missingBlob(this.root, ref);
  }

  async has(ref: Ref): Promise<boolean> {
    return (await unlessMissing(stat(this.blobPath(ref)))) !== undefined;
  }

  async getRecord<T>(key: string): Promise<T | undefined> {
    const json = await unlessMissing(readFile(this.resolve(`records/${key}`), 'utf8'));
    return json ? (JSON.parse(json) as T) : undefined;
  }

  async setRecord(key: string, value: unknown): Promise<void> {
    await this.write(this.resolve(`records/${key}`), JSON.stringify(value));
  }

  list(folder: string): AsyncIterable<StoreEntry> {
    return this.entries(folder, false);
  }

  /** Files that are being written, or that a killed process was writing. */
  async *unfinished(): AsyncIterable<StoreEntry> {
    yield* this.entries('blobs', true);
    yield* this.entries('records', true);
  }

  async delete(path: string): Promise<void> {
    await rm(this.resolve(path), { force: true });
  }

  /** Deletes an entry unless it has been written or used since it was listed. Says whether it did. */
  async deleteUnused({ path, modifiedAt }: StoreEntry): Promise<boolean> {
    const file = this.resolve(path);
    const isUnused = async (at: string): Promise<boolean> =>
      (await unlessMissing(stat(at)))?.mtime.getTime() === modifiedAt.getTime();
    if (!(await isUnused(file))) return false;
    // Once it is moved aside nobody can use it, so the second look is final.
    const aside = `${file}.${randomUUID().slice(0, 8)}.partial`;
    await unlessMissing(rename(file, aside));
    const unused = await isUnused(aside);
    await unlessMissing(unused ? unlink(aside) : rename(aside, file));
    return unused;
  }

  /** See `withTemporary`. */
  temporary(): { view: FolderStore; renew(): void } {
    const view = new FolderStore(this.root, this.setting);
    const lent: Ref[] = [];
    view.lent = lent;
    return { view, renew: () => void Promise.all(lent.map((ref) => this.touch(ref))) };
  }

  /** The blobs that have only been put as temporary. Marks whose blobs are gone are removed on the way. */
  async temporaryBlobs(): Promise<StoreEntry[]> {
    const blobs: StoreEntry[] = [];
    for await (const mark of this.list('temporary')) {
      const path = `blobs/${basename(mark.path)}`;
      const blob = await unlessMissing(stat(this.resolve(path)));
      // The mark is read again after the blob's time, since an ordinary put changes the time and then drops the mark.
      if (blob && (await unlessMissing(stat(this.resolve(mark.path)))))
        blobs.push({ path, size: blob.size, modifiedAt: blob.mtime });
      else if (!blob && Date.now() - mark.modifiedAt.getTime() > MARK_AHEAD_MS) await this.deleteUnused(mark);
    }
    return blobs;
  }

  /** Marks a blob as just used, so that pruning spares it. False when it is not there. */
  touch(ref: Ref): Promise<boolean> {
    const now = new Date();
    return utimes(this.blobPath(ref), now, now).then(
      () => true,
      () => false,
    );
  }

  private async keep(ref: Ref, write: () => Promise<void>): Promise<void> {
    const mark = this.resolve(`temporary/${ref.sha256}`);
    if (!(await this.touch(ref))) {
      if (this.lent) await this.write(mark, '');
      await write();
    }
    if (this.lent) this.lent.push(ref);
    else await unlink(mark).catch(() => {});
  }

  private async *entries(folder: string, partial: boolean): AsyncIterable<StoreEntry> {
    const names = await unlessMissing(readdir(this.resolve(folder), { recursive: true }));
    for (const name of (names ?? []).filter((name) => name.endsWith('.partial') === partial)) {
      const path = join(this.resolve(folder), name);
      const entry = await unlessMissing(stat(path));
      if (entry?.isFile()) yield { path: relative(this.root, path), size: entry.size, modifiedAt: entry.mtime };
    }
  }

  private async putStream(content: Readable): Promise<Ref> {
    const partial = join(this.root, 'blobs', `${randomUUID()}.partial`);
    const hash = createHash('sha256');
    let size = 0;
    async function* measure(chunks: AsyncIterable<Buffer | string>): AsyncIterable<Buffer | string> {
      for await (const chunk of chunks) {
        hash.update(chunk);
        size += Buffer.byteLength(chunk);
        yield chunk;
      }
    }
    try {
      // The pipeline starts before any await, so that an early error of `content` has a listener.
      await pipeline(content, measure, async (chunks) => {
        await mkdir(dirname(partial), { recursive: true, mode: 0o700 });
        await pipeline(chunks, createWriteStream(partial));
      });
      const ref = { sha256: hash.digest('hex'), size };
      await this.keep(ref, () => rename(partial, this.blobPath(ref)));
      return ref;
    } catch (error) {
      const { path = partial } = error as NodeJS.ErrnoException;
      throw path.startsWith(this.root) ? explainWrite(error, this.root, this.setting) : error;
    } finally {
      await rm(partial, { force: true }).catch(() => {});
    }
  }

  private async write(path: string, content: string | Uint8Array): Promise<void> {
    await writeAtomically(path, content).catch((error: unknown) => {
      throw explainWrite(error, this.root, this.setting);
    });
  }

  private blobPath(ref: Ref): string {
    return this.resolve(`blobs/${ref.sha256}`);
  }

  private resolve(path: string): string {
    if (path.split('/').includes('..')) throw new AutoCoderError('bad_input', `"${path}" is not a path in the store.`);
    return join(this.root, path);
  }
}

function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  return operation.catch((error: unknown) => {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  });
}
