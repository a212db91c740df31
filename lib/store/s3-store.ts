import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { Ref } from '../../common/contracts/values.js';
import { TransientError } from '../../common/errors.js';
import { asS3Folder } from './s3-address.js';
import type { Copies } from './s3-copies.js';
import type { S3Objects } from './s3-objects.js';
import { missingBlob, type Store, type StoreEntry } from './store.js';

/** A blob that is put again is written again only after this long, which keeps its time fresh enough for pruning. */
const FRESH_MS = 10 * 60_000;

/**
 * Blobs pass through a folder on this machine both ways. A blob's name is known only once all of it was read, and
 * sandboxes need files. So no blob is ever held in memory, and each is checked against its hash on arrival.
 */
export class S3Store implements Store {
  private readonly root: string;
  private readonly downloads = new Map<string, Promise<void>>();

  constructor(
    address: string,
    private readonly objects: S3Objects,
    private readonly copies: Copies,
  ) {
    this.root = asS3Folder(address);
  }

  async put(content: string | Uint8Array | Readable): Promise<Ref> {
    return this.upload(await this.copies.put(content));
  }

  async putFile(path: string): Promise<Ref> {
    return this.upload(await this.copies.putFile(path));
  }

  async read(ref: Ref): Promise<Readable> {
    return createReadStream(await this.localPath(ref));
  }

  async localPath(ref: Ref): Promise<string> {
    if (!(await this.copies.touch(ref))) {
      const download =
        this.downloads.get(ref.sha256) ?? this.download(ref).finally(() => this.downloads.delete(ref.sha256));
      this.downloads.set(ref.sha256, download);
      await download;
    }
    return this.copies.localPath(ref);
  }

  async has(ref: Ref): Promise<boolean> {
    return (await this.objects.head(this.blobAddress(ref))) !== undefined;
  }

  async getRecord<T>(key: string): Promise<T | undefined> {
    const json = await this.objects.download(`${this.root}records/${key}`, text);
    return json ? (JSON.parse(json) as T) : undefined;
  }

  async setRecord(key: string, value: unknown): Promise<void> {
    await this.objects.upload(`${this.root}records/${key}`, JSON.stringify(value), 'application/json');
  }

  async *list(folder: string): AsyncIterable<StoreEntry> {
    for await (const { address, size, modifiedAt } of this.objects.list(asS3Folder(this.root + folder))) {
      yield { path: address.slice(this.root.length), size, modifiedAt };
    }
  }

  async delete(path: string): Promise<void> {
    await this.objects.delete(this.root + path);
    await this.copies.delete(path);
  }

  private async upload(ref: Ref): Promise<Ref> {
    const stored = await this.objects.head(this.blobAddress(ref));
    if (stored?.size !== ref.size || Date.now() - stored.modifiedAt.getTime() > FRESH_MS) {
      await this.objects.upload(this.blobAddress(ref), await this.copies.read(ref));
    }
    await this.copies.added(ref);
    return ref;
  }

  private async download(ref: Ref): Promise<void> {
    const arrived = await this.objects.download(this.blobAddress(ref), (content) => this.copies.put(content));
    if (!arrived) throw missingBlob(this.root, ref);
    if (arrived.sha256 !== ref.sha256) {
      throw new TransientError(
        'setup',
        `${this.blobAddress(ref)} does not match its hash. If this lasts, delete that object and run the job again.`,
      );
    }
    await this.copies.added(ref);
  }

  private blobAddress(ref: Ref): string {
    return `${this.root}blobs/${ref.sha256}`;
  }
}
