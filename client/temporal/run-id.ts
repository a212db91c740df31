// The id of a run that calls a model follows from its input and its endpoint, so the same command finds its open run.

import { WorkflowNotFoundError } from '@temporalio/client';
import type { Options } from '../../common/contracts/options.js';
import { hashOf } from '../../common/hash.js';
import { providerOf } from '../../common/model-variables.js';
import type { ClientContext } from '../context.js';
import { namedId } from './named-id.js';

function hashFor(context: ClientContext, input: { options: Options }): string {
  const { variables, isEmbedded, settings } = context;
  const endpoint = isEmbedded ? variables[providerOf(input.options, variables).baseVariable] : settings.taskQueue;
  return hashOf([input, endpoint]).slice(0, 16);
}

/** The options as release 0.1.0 sent them, which wrote its default model into them. */
export function withFormerModel(options: Options): Options {
  const model = options.model ?? (options.backend === 'claude' ? 'anthropic/claude-sonnet-4-5' : 'gpt-4.1');
  return { ...options, model };
}

export async function isOpen(context: ClientContext, id: string): Promise<boolean> {
  try {
    return (await (await context.client()).workflow.getHandle(id).describe()).status.name === 'RUNNING';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return false;
    throw error;
  }
}

export async function runIdOf(context: ClientContext, type: string, input: { options: Options }): Promise<string> {
  const { options } = input;
  // Release 0.1.0 may have left this run open. Its ids had no name.
  const former = `${type}-${hashFor(context, { ...input, options: withFormerModel(options) })}`;
  return (await isOpen(context, former)) ? former : namedId(type, options.name, hashFor(context, input));
}
