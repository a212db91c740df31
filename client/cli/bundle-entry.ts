// The commands whose start-up counts, which the build bundles with their libraries.
import { batchCommand } from './batch.js';
import { execute } from './program.js';
import { runCommand } from './run.js';

export function start(name: 'run' | 'batch'): Promise<void> {
  return execute([name === 'run' ? runCommand() : batchCommand()]);
}
