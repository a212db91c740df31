// Every worker keeps the store small in the background, so that nobody has to run `prune`.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { Logger } from 'pino';
import { bytesSchema } from '../../common/contracts/units.js';
import { messageOf } from '../../common/errors.js';
import { parseSetting, type Settings } from '../../common/settings.js';
import { FolderStore, isS3Address, type Store } from '../../lib/store/index.js';
import { type OpenWork, readOpenWork } from './open-work.js';
import { freeTemporary, keepUnder } from './shrink.js';

const EVERY_MS = { folder: 5000, s3: 600_000 };
/** A chore rests this many times as long as it took, so a large store is listed less often. */
const REST_PER_WORK = 30;
const LONGEST_REST_MS = 3_600_000;

/** In bytes. A bucket has no limit unless one is set, since listing it costs money. */
export function storeLimit({ store, variables }: Settings): number | undefined {
  const given = variables.AUTOCODER_STORE_SIZE || (isS3Address(store) ? 'none' : '10Gi');
  if (given === 'none') return undefined;
  return parseSetting('AUTOCODER_STORE_SIZE', bytesSchema, given.replace(/(?<=[kKMGT]i?)B$/, ''));
}

interface Upkeep {
  settings: Settings;
  store: Store;
  limit?: number;
  client: Client;
  log: Logger;
}

export function startUpkeep({ settings, store, limit, client, log }: Upkeep, stop: AbortSignal): void {
  const every = store instanceof FolderStore ? EVERY_MS.folder : EVERY_MS.s3;
  const readWork = (): Promise<OpenWork> => readOpenWork(client, settings);
  const repeat = async (chore: () => Promise<unknown>): Promise<void> => {
    let lastFault = '';
    for (let rest = EVERY_MS.folder; await sleep(rest, true, { ref: false, signal: stop }).catch(() => false); ) {
      const started = performance.now();
      await chore().catch((error: unknown) => {
        const reason = messageOf(error);
        if (reason !== lastFault && !stop.aborted) log.warn({ reason }, 'Nothing could be freed in the store');
        lastFault = reason;
      });
      rest = Math.min(every + REST_PER_WORK * (performance.now() - started), LONGEST_REST_MS);
    }
  };
  if (store instanceof FolderStore) void repeat(() => freeTemporary(store, readWork));
  if (limit) void repeat(() => keepUnder(store, limit, readWork));
}
