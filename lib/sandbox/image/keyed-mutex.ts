import { once } from 'node:events';

/** Lets one caller at a time work on each name. Unlike a shared promise, one caller's cancellation is only its own. */
export class KeyedMutex {
  private readonly busy = new Map<string, Promise<unknown>>();

  async take<T>(name: string, signal: AbortSignal, act: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    while (this.busy.has(name)) {
      const waited = new AbortController();
      await Promise.race([this.busy.get(name), once(signal, 'abort', { signal: waited.signal })]);
      waited.abort();
      signal.throwIfAborted();
    }
    const result = act().finally(() => this.busy.delete(name));
    this.busy.set(
      name,
      result.catch(() => {}),
    );
    return result;
  }
}
