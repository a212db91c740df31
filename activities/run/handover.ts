import { statSync } from 'node:fs';
import type { Inputs } from '../../common/contracts/execution.js';
import { fileValueSchema, type Value } from '../../common/contracts/values.js';

/** From this size on, reading a file takes long enough to start the sandbox meanwhile. */
const LARGE_BYTES = 2 ** 20;

const sizeOf = (value: unknown): number => fileValueSchema.safeParse(value).data?.blob.size ?? 0;
export const isLarge = (value: unknown): boolean => sizeOf(value) >= LARGE_BYTES;

/** Takes the inputs of one run from the reader to the sandbox. A rewritten file stays in `scratch`, and is not stored. */
export class Handover {
  readonly inputs: Inputs = {};
  /** The same, with only the size of a rewritten file. */
  readonly measured: Record<string, Value | { blob: { size: number } }> = {};
  /** Of the files together. */
  bytes = 0;
  readonly ready: Promise<Inputs>;
  private settle?: { resolve(inputs: Inputs): void; reject(error: Error): void };

  /** Given the `awaited` names, it is ready as soon as it has them all. Otherwise it waits for `release`. */
  constructor(
    readonly scratch: string,
    readonly awaited?: string[],
  ) {
    this.ready = new Promise((resolve, reject) => {
      this.settle = { resolve, reject };
    });
    this.ready.catch(() => {});
  }

  /** `rewritten` is the path of a file's canonical form, if that is not the file itself. */
  add(name: string, value: Value, rewritten?: string): void {
    if (Object.hasOwn(this.inputs, name)) return;
    const size = rewritten ? statSync(rewritten).size : sizeOf(value);
    this.inputs[name] = rewritten ? { localPath: rewritten, name: fileValueSchema.parse(value).name } : value;
    this.measured[name] = rewritten ? { blob: { size } } : value;
    this.bytes += size;
    if (this.awaited?.every((one) => Object.hasOwn(this.inputs, one))) this.release();
  }

  release(): void {
    this.settle?.resolve(this.inputs);
  }

  /** Ends a sandbox that is still waiting. */
  withdraw(): void {
    this.settle?.reject(new Error('The inputs were refused.'));
  }
}
