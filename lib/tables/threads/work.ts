import type { RangeWork, SharedWork } from '../types.js';

/** What a thread is told of some work. */
export interface Order {
  module: string;
  job: unknown;
}

export const orderOf = (work: SharedWork): Order => ({ module: work.module, job: work.job() });

export async function startOrder({ module, job }: Order): Promise<RangeWork> {
  return (await import(module)).startRange(job);
}
