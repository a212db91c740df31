// How many files the next chunk takes. Large chunks spread the cost of starting Python; small ones show progress,
// lose little to a crash, and keep every core busy to the end.
import { MAX_CHUNK_FILES } from '../../common/contracts/batch.js';

const FIRST_CHUNK_FILES = 8;
const MAX_CHUNK_BYTES = 2 ** 28;
/** A chunk lasts this many times its start-up, within bounds in seconds. */
const WORK_PER_STARTUP = 35;
const SECONDS = { least: 3, most: 90 };

/** Seconds. */
export interface Pace {
  perFile: number;
  startup: number;
}

export interface ChunkEstimate {
  /** Unknown until a chunk has finished. */
  pace?: Pace;
  /** Files that no chunk has taken. */
  left: number;
  window: number;
  /** The chunks under way, and the seconds since each started. */
  running: { files: number; seconds: number }[];
  bytesPerFile: number;
}

/** Start-up is the least seen, since the first chunks may have waited for an environment. */
export function learn(known: Pace | undefined, seen: Pace): Pace {
  const startups = [known?.startup ?? 0, seen.startup].filter((seconds) => seconds > 0);
  // A chunk that started no sandbox does not tell how long the script takes.
  if (known?.startup && seen.startup === 0) return known;
  return { perFile: Math.max(seen.perFile, 1e-4), startup: startups.length > 0 ? Math.min(...startups) : 0 };
}

export function chunkFiles(
  { pace, left, window, running, bytesPerFile }: ChunkEstimate,
  workPerStartup = WORK_PER_STARTUP,
): number {
  const most = Math.min(left, MAX_CHUNK_FILES, Math.max(1, Math.floor(MAX_CHUNK_BYTES / bytesPerFile)));
  if (!pace) return Math.min(most, FIRST_CHUNK_FILES, Math.ceil(left / (window - running.length)));
  const { perFile, startup } = pace;
  const seconds = Math.min(Math.max(workPerStartup * startup, SECONDS.least), SECONDS.most);
  const ahead = running.reduce((sum, chunk) => sum + Math.max(0, chunk.files - chunk.seconds / perFile), 0);
  // The chunks still to start are of one size, so that all lanes finish together.
  const share = (left + ahead) / window;
  const files = Math.ceil(share / Math.max(1, Math.round((share * perFile) / seconds)));
  // Files that take less time than a start-up are not worth a chunk of their own.
  const few = startup / perFile;
  return Math.min(most, left - files < few ? left : Math.max(files, Math.ceil(few)));
}
