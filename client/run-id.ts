// The id of a run that calls a model follows from its input and its endpoint, so the same command finds its open run.
import { WorkflowNotFoundError } from '@temporalio/client';
import type { Options } from '../common/contracts/options.js';
import { hashOf } from '../common/hash.js';
import { providerOf } from '../common/model-variables.js';
import type { ClientContext } from './context.js';

function idOf(context: ClientContext, type: string, input: { options: Options }): string {
  const { variables, isEmbedded, settings } = context;
  const endpoint = isEmbedded ? variables[providerOf(input.options, variables).baseVariable] : settings.taskQueue;
  return `${type}-${hashOf([input, endpoint]).slice(0, 16)}`;
}

export async function runIdOf(context: ClientContext, type: string, input: { options: Options }): Promise<string> {
  const { options } = input;
  if (options.model !== undefined) return idOf(context, type, input);
  // Release 0.1.0 wrote its default model into the input, and may have left that run open.
  const model = options.backend === 'claude' ? 'anthropic/claude-sonnet-4-5' : 'gpt-4.1';
  const former = idOf(context, type, { ...input, options: { ...options, model } });
  const found = await (await context.client()).workflow
    .getHandle(former)
    .describe()
    .catch((error: unknown) => (error instanceof WorkflowNotFoundError ? undefined : Promise.reject(error)));
  return found?.status.name === 'RUNNING' ? former : idOf(context, type, input);
}
