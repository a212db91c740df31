import { Command } from 'commander';
import { readSettings } from '../../common/settings.js';
import { type JsonFlag, print } from './output.js';

export async function serveInForeground(flags: JsonFlag, trusted: boolean): Promise<void> {
  const { serve } = await import('../../workers/serve.js');
  await serve(readSettings(), trusted, (serving) => {
    const { taskQueue, namespace, address, ui } = serving;
    print(
      flags,
      serving,
      () => `Serving the task queue "${taskQueue}" of ${namespace} at ${address}.${ui ? `\nWeb UI: ${ui}` : ''}`,
    );
  });
}

export function workerCommand(): Command {
  return new Command('worker')
    .description('serve the task queue, allowing requests only what its settings list')
    .action((flags: JsonFlag) => serveInForeground(flags, false));
}
