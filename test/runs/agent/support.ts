// Scripted turns of an agent.
import { RIGHT } from '../../support/revenue.js';

export const Bash = (command: string) => ({ name: 'Bash', arguments: { command } });
export const Read = (file_path: string, more = {}) => ({ name: 'Read', arguments: { file_path, ...more } });
export const Write = (file_path: string, content: string) => ({ name: 'Write', arguments: { file_path, content } });
export const Edit = (file_path: string, old_string: string, new_string: string, more = {}) => ({
  name: 'Edit',
  arguments: { file_path, old_string, new_string, ...more },
});

export const turn = (...toolCalls) => ({ toolCalls });
export const SOLVE = turn(Write('solution.py', RIGHT));
export const DONE = 'Filters, then sums.';

export const agentRequests = (model) => model.requests.filter(({ step }) => step === 'agent');

/** What the tools answered, as the agent's last request shows it. */
export function toolOutputs(model): string[] {
  return agentRequests(model)
    .at(-1)
    .messages.filter(({ role }) => role === 'tool')
    .map(({ content }) => content);
}

/** The line that the Web UI shows for each activity. */
export async function summariesOf(product, id: string): Promise<string[]> {
  const { events } = await (await product.temporal()).client.workflow.getHandle(id).fetchHistory();
  return events
    .filter((event) => event.activityTaskScheduledEventAttributes)
    .map((event) => JSON.parse(Buffer.from(event.userMetadata.summary.data).toString()));
}
