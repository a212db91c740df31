import { Command } from 'commander';
import { ClientContext } from '../context.js';
import { WorkflowRun } from '../workflow-run.js';
import { type JsonFlag, print } from './output.js';

async function cancel(id: string, flags: JsonFlag): Promise<void> {
  const remote = await WorkflowRun.attach(new ClientContext(), id);
  const before = (await (await remote.handle()).describe()).status.name.toLowerCase();
  const cancelled = before === 'running';
  if (cancelled) await remote.cancel();
  print(flags, { id: remote.id, cancelled }, () =>
    cancelled ? `Cancelled ${remote.id}.` : `${remote.id} had already ended: ${before}.`,
  );
}

export function cancelCommand(): Command {
  return new Command('cancel').description('cancel a run, and end its processes').argument('<id>').action(cancel);
}
