import { Command } from 'commander';
import { ClientContext } from '../context.js';
import { numeric } from './flags.js';
import { columns, type JsonFlag, plain, print } from './output.js';

interface Row {
  id: string;
  type: string;
  name: string;
  status: string;
  verdict?: string;
  attempts?: number;
  started: string;
  url: string;
}

async function list(flags: JsonFlag & { limit: number; all?: boolean }): Promise<void> {
  const context = new ClientContext();
  const types = ['generate', 'debug', 'batch', ...(flags.all ? ['run'] : [])].map((type) => `"${type}"`);
  const query = `WorkflowType IN (${types.join(', ')}) AND ExecutionStatus != "ContinuedAsNew"`;
  const rows: Row[] = [];
  const seen = new Set<string>();
  for await (const { workflowId, runId, type, status, startTime, memo = {} } of (await context.client()).workflow.list({
    query,
  })) {
    if (rows.length >= flags.limit) break;
    rows.push({
      // A request that was made again shares its id with its earlier runs.
      id: seen.has(workflowId) ? `${workflowId}@${runId}` : workflowId,
      type,
      name: String(memo.name ?? ''),
      status: status.name.toLowerCase(),
      verdict: memo.verdict && memo.verdict !== 'running' ? String(memo.verdict) : undefined,
      attempts: Number(memo.attempts) || undefined,
      started: startTime.toISOString(),
      url: context.urlOf(workflowId, runId),
    });
    seen.add(workflowId);
  }
  const cells = rows.map((row) => [
    `${row.started.slice(0, 16).replace('T', ' ')}`,
    plain(row.name),
    row.verdict ?? row.status,
    String(row.attempts ?? ''),
    row.id,
  ]);
  print(flags, rows, () =>
    rows.length > 0 ? columns([['STARTED (UTC)', 'NAME', 'STATE', 'ATTEMPTS', 'ID'], ...cells]) : 'No runs yet.',
  );
}

export function listCommand(): Command {
  return new Command('list')
    .option('--limit <n>', 'how many', numeric, 20)
    .option('--all', 'also list the runs of tasks')
    .action(list);
}
