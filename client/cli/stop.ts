import { Command } from 'commander';
import { readSettings } from '../../common/settings.js';
import { type JsonFlag, print } from './output.js';

async function stop(flags: JsonFlag): Promise<void> {
  const { stopEmbedded } = await import('../../workers/embedded/server.js');
  const stopped = await stopEmbedded(readSettings());
  print(flags, { stopped }, () =>
    stopped ? 'Stopped. If a run was open, it goes on when its command is run again.' : 'Nothing was running.',
  );
}

export function stopCommand(): Command {
  return new Command('stop').action(stop);
}
