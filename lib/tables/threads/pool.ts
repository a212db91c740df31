// The threads that all readings of this process share, so that several large files at once start no more of them.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { usableCores } from './cores.js';
import type { RangeRequest, RangeResult } from './range-thread.js';

/** Beyond this, merging their parts takes longer than more threads would save. */
const MOST_THREADS = 8;
/** A thread that is kept has its code compiled for the next file. */
const IDLE_MILLISECONDS = 60_000;
const HEAP = { maxYoungGenerationSizeMb: 16, maxOldGenerationSizeMb: 512 };

let size: number | undefined;
let busy = 0;
const waiting: (() => void)[] = [];
const idle = new Map<Worker, NodeJS.Timeout>();

export function poolSize(): number {
  size ??= Math.min(MOST_THREADS, usableCores());
  return size;
}

function borrow(): Worker {
  const [worker] = idle.keys();
  if (!worker) return new Worker(new URL('./range-thread.js', import.meta.url), { execArgv: [], resourceLimits: HEAP });
  clearTimeout(idle.get(worker));
  idle.delete(worker);
  worker.ref();
  return worker;
}

function giveBack(worker: Worker): void {
  worker.unref();
  const retire = (): void => {
    idle.delete(worker);
    void worker.terminate();
  };
  idle.set(worker, setTimeout(retire, IDLE_MILLISECONDS).unref());
}

/**
 * Undefined if the range is handed back. So it is if no thread can start or the thread dies, since the caller can read
 * the range as well. `request` is asked once a thread is free, and gives nothing if the range is no longer wanted.
 */
export async function inThread(request: () => RangeRequest | undefined): Promise<RangeResult | undefined> {
  if (busy < poolSize()) busy++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  let worker: Worker | undefined;
  try {
    const message = request();
    if (!message) return undefined;
    worker = borrow();
    worker.postMessage(message);
    const [result] = await once(worker, 'message');
    giveBack(worker);
    return result;
  } catch {
    void worker?.terminate();
    return undefined;
  } finally {
    const next = waiting.shift();
    if (next) next();
    else busy--;
  }
}
