// A large file with a few stretches replaced or picked out, made without looking at what it holds.
import { Readable } from 'node:stream';

const BLOCK_BYTES = 2 ** 18;

class Cursor {
  private readonly chunks: AsyncIterator<Buffer>;
  private rest: Buffer = Buffer.alloc(0);

  constructor(content: AsyncIterable<Buffer>) {
    this.chunks = content[Symbol.asyncIterator]();
  }

  /** The next bytes, and no more than `most`. */
  async next(most: number): Promise<Buffer> {
    if (this.rest.length === 0) {
      const { done, value } = await this.chunks.next();
      if (done) throw new Error('A file in the results was cut short while it was read.');
      this.rest = value;
    }
    const piece = this.rest.subarray(0, most);
    this.rest = this.rest.subarray(piece.length);
    return piece;
  }
}

/** How to make new content from the old and from what is added, in bytes. */
export class Splice {
  private last = { keep: 0, drop: 0, add: 0 };
  private readonly edits = [this.last];

  keep(bytes: number): void {
    if (this.last.drop + this.last.add > 0) {
      this.last = { keep: 0, drop: 0, add: 0 };
      this.edits.push(this.last);
    }
    this.last.keep += bytes;
  }

  drop(bytes: number): void {
    this.last.drop += bytes;
  }

  add(bytes: number): void {
    this.last.add += bytes;
  }

  /** Gives large blocks, however small the edits are. */
  async *apply(old: Readable, added = Readable.from([])): AsyncGenerator<Buffer> {
    const fromOld = new Cursor(old);
    const sources = { keep: fromOld, drop: fromOld, add: new Cursor(added) };
    let [block, size] = [[] as Buffer[], 0];
    for (const edit of this.edits)
      for (const step of ['keep', 'drop', 'add'] as const)
        for (let left = edit[step]; left > 0; ) {
          const piece = await sources[step].next(left);
          left -= piece.length;
          if (step === 'drop') continue;
          block.push(piece);
          size += piece.length;
          if (size < BLOCK_BYTES) continue;
          yield block.length === 1 ? piece : Buffer.concat(block);
          [block, size] = [[], 0];
        }
    if (size > 0) yield Buffer.concat(block);
  }
}
