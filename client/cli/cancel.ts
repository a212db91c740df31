import { Command } from 'commander';
import { ClientContext } from '../context.js';
import { WorkflowRun } from '../temporal/workflow-run.js';
import { type JsonFlag, print } from './output.js';

async function cancel(id: string, flags: JsonFlag): Promise<void> {
  const run = await WorkflowRun.attach(new ClientContext(), id);
  const before = (await (await run.handle()).describe()).status.name.toLowerCase();
  const cancelled = before === 'running';
  if (cancelled) await run.cancel();
  print(flags, { id: run.id, cancelled }, () =>
    cancelled ? `Cancelled ${run.id}.` : `${run.id} had already ended: ${before}.`,
  );
}

export function cancelCommand(): Command {
  return new Command('cancel').argument('<id>').action(cancel);
}
