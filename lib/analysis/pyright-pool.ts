// Keeps a few Pyright servers warm. Each takes one document at a time.
import { LRUCache } from 'lru-cache';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Settings } from '../../common/settings.js';
import type { Diagnostic, PyrightServer, View } from './pyright-server.js';

const MOST_SERVERS = 2;
const IDLE_MS = 300_000;
const DEFAULT_SECONDS = 60;

/** By view, the one used longest ago first. */
const servers = new Map<string, { server: PyrightServer; idle?: NodeJS.Timeout }>();
const known = new LRUCache<string, Diagnostic[]>({ max: 200 });
let queue: Promise<unknown> = Promise.resolve();

export function timeLimit({ variables }: Settings): number {
  const seconds = Number(variables.AUTOCODER_CRITIC_SECONDS || DEFAULT_SECONDS);
  if (seconds > 0 && seconds <= 3600) return seconds;
  throw new AutoCoderError(
    'setup',
    `AUTOCODER_CRITIC_SECONDS is "${variables.AUTOCODER_CRITIC_SECONDS}". Give a number of seconds, up to 3600.`,
  );
}

/**
 * Pyright's findings for one document. Rejects with the reason when Pyright fails. `background` work does not keep
 * this process alive.
 */
export function diagnose(settings: Settings, view: View, text: string, background = false): Promise<Diagnostic[]> {
  const key = hashOf([view, text]);
  const remembered = known.get(key);
  if (remembered) return Promise.resolve(remembered);
  const answer = queue.then(async () => {
    const diagnostics = known.get(key) ?? (await check(settings, view, text));
    known.set(key, diagnostics);
    return diagnostics;
  });
  queue = answer.catch(() => {});
  const keepAlive = background ? undefined : setInterval(() => {}, IDLE_MS);
  return answer.finally(() => clearInterval(keepAlive));
}

async function check(settings: Settings, view: View, text: string): Promise<Diagnostic[]> {
  const { PyrightServer } = await import('./pyright-server.js');
  const seconds = timeLimit(settings);
  const id = hashOf(view);
  const warm = servers.get(id);
  clearTimeout(warm?.idle);
  servers.delete(id);
  for (const other of [...servers.keys()].slice(0, 1 - MOST_SERVERS)) retire(other);
  const server = warm && !warm.server.ended ? warm.server : new PyrightServer(view);
  let late = false;
  const deadline = setTimeout(() => {
    late = true;
    server.stop(`took longer than ${seconds} s (AUTOCODER_CRITIC_SECONDS)`);
  }, seconds * 1000).unref();
  try {
    const diagnostics = await server.check(text);
    servers.set(id, { server, idle: setTimeout(() => retire(id), IDLE_MS).unref() });
    return diagnostics;
  } catch (error) {
    server.stop('failed');
    // A warm server may have died of something earlier, so the document gets one try on a new one.
    if (server === warm?.server && !late) return check(settings, view, text);
    throw error;
  } finally {
    clearTimeout(deadline);
  }
}

function retire(id: string): void {
  clearTimeout(servers.get(id)?.idle);
  servers.get(id)?.server.stop('was stopped');
  servers.delete(id);
}
