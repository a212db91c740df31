// Loading Temporal's client takes about as long as Python takes to import pandas. So before `run` loads anything large, it
// tells the embedded worker which task is coming, and the two load side by side.
import { resolve } from 'node:path';
import { readSettings } from '../../common/settings.js';
import { requestPrewarm } from '../../workers/embedded/background-worker.js';
import { loadDotEnv } from './dot-env.js';

/** With any other flag, the run may need another sandbox than the one that the task was saved with. */
const SAME_SANDBOX = /^(-|--(input|read|out|on-anomaly|json)(=.*)?|[^-].*)$/s;

/** `words` follow `run`. Never throws: whatever is wrong here, the command itself meets and explains. */
export async function announceRun(words: string[]): Promise<void> {
  const [folder] = words;
  if (!folder || folder.startsWith('-') || !words.every((word) => SAME_SANDBOX.test(word))) return;
  try {
    loadDotEnv();
    const { TEMPORAL_ADDRESS, TEMPORAL_PROFILE } = process.env;
    if (!TEMPORAL_ADDRESS && !TEMPORAL_PROFILE) await requestPrewarm(readSettings(), resolve(folder));
  } catch {}
}
