// The commands whose start-up counts, which the build bundles with their libraries.
import { announceRun } from './announce-run.js';

export async function load(name: 'run' | 'batch'): Promise<() => Promise<void>> {
  const { execute } = await import('./program.js');
  const command =
    name === 'run' ? (await import('./run.js')).runCommand() : (await import('./batch.js')).batchCommand();
  return () => execute(command);
}

export async function start(name: 'run' | 'batch', words: string[]): Promise<void> {
  if (name === 'run') await announceRun(words);
  await (await load(name))();
}
