// A saved task holds all that it needs to run. Pruning also spares its environment, so the store notes where it is.
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import type { Ref } from '../../common/contracts/values.js';
import { hashOf } from '../../common/hash.js';
import type { Store } from '../store/index.js';

export const KNOWN_TASKS = 'tasks';

export interface KnownTask {
  version: 1;
  host: string;
  folder: string;
  lock: Ref;
}

export async function rememberTask(store: Store, folder: string, lock: Ref): Promise<void> {
  const task: KnownTask = { version: 1, host: hostname(), folder: resolve(folder), lock };
  await store.setRecord(`${KNOWN_TASKS}/${hashOf([task.host, task.folder])}`, task);
}

/** False for a task on another machine, which cannot be seen from here. */
export function isStillSaved({ host, folder }: KnownTask): boolean {
  return host === hostname() && existsSync(join(folder, 'task.json'));
}
