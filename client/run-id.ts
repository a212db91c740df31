// The id of a run that calls a model follows from its input and its endpoint, so the same command finds its open run.

import { WorkflowNotFoundError } from '@temporalio/client';
import type { Options } from '../common/contracts/options.js';
import { hashOf } from '../common/hash.js';
import { providerOf } from '../common/model-variables.js';
import type { ClientContext } from './context.js';
import { namedId } from './named-id.js';

function hashFor(context: ClientContext, input: { options: Options }): string {
  const { variables, isEmbedded, settings } = context;
  const endpoint = isEmbedded ? variables[providerOf(input.options, variables).baseVariable] : settings.taskQueue;
  return hashOf([input, endpoint]).slice(0, 16);
}

export async function runIdOf(context: ClientContext, type: string, input: { options: Options }): Promise<string> {
  const { options } = input;
  // Release 0.1.0 may have left this run open. Its ids had no name, and it wrote its default model into the input.
  const model = options.model ?? (options.backend === 'claude' ? 'anthropic/claude-sonnet-4-5' : 'gpt-4.1');
  const former = `${type}-${hashFor(context, { ...input, options: { ...options, model } })}`;
  const found = await (await context.client()).workflow
    .getHandle(former)
    .describe()
    .catch((error: unknown) => (error instanceof WorkflowNotFoundError ? undefined : Promise.reject(error)));
  return found?.status.name === 'RUNNING' ? former : namedId(type, options.name, hashFor(context, input));
}
