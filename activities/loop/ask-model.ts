// How a step talks to the model: the shared brief, then its own question.
import { Context } from '@temporalio/activity';
import type { z } from 'zod';
import { addUsage, NO_USAGE, type TokenUsage } from '../../common/contracts/usage.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import {
  askForJson,
  Busy,
  type Message,
  type Model,
  type ModelReply,
  modelOf,
  openModel,
  Unanswered,
} from '../../lib/model/index.js';
import type { Store } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { CONTEXT_TOKENS, readSample } from '../generate/samples.js';
import { countTokens } from '../metrics.js';
import { openingMessages } from '../prompts/brief.js';
import { activityId, cancellation, currentVariables } from '../runtime.js';
import { passagesFor } from './grounding.js';
import type { TaskSpec } from './task-spec.js';

/** The shares of the usual room that a prompt gets, in turn, while it overflows the model's context. */
const SHARES = [1, 1 / 4, 1 / 16];

type Asked<T> = { usage: TokenUsage } & (
  | { status: 'ok'; value: T; prose: string }
  | { status: 'unusable'; reason: string }
);
type Ask<T> = (
  model: Model,
  question: { step: string; messages: Message[]; maxTokens?: number },
  signal: AbortSignal,
) => Promise<Asked<T> | { status: 'overflow'; reason: string; said?: string; usage: TokenUsage }>;

/** For `askModel`: the reply is a JSON object that meets `schema`. */
export function asJson<S extends z.ZodType>(schema: S): Ask<z.output<S>> {
  return (model, question, signal) => askForJson(model, question, schema, signal);
}

export interface Question {
  step: string;
  maxTokens?: number;
  /** `share` is how much of its usual length the text may have. */
  text(share: number): string;
  /** The current error, which chooses further passages from the docs. */
  error?: string;
}

/** The run's model. A reply is stored as it arrives, so an activity that is tried again never pays for it twice. */
export async function modelFor(dependencies: Dependencies, spec: TaskSpec): Promise<Model> {
  const { store, policy, settings } = dependencies;
  const { options } = spec.request;
  const variables = await currentVariables(dependencies);
  // Clients write to the store, so a stored request's endpoint and key are checked where they are used.
  policy.checkOptions({ ...options, model: modelOf(options, variables) });
  const model = openModel(options, { store, variables, network: settings.variables });
  const scope = activityId();
  return {
    async complete(request, signal) {
      const key = `replies/${hashOf([scope, request])}`;
      const known = await store.getRecord<ModelReply>(key);
      if (known) return known;
      const reply = await model.complete(request, signal).catch(async (error: unknown) => {
        if (error instanceof Unanswered) await allowOneRetry(store, key, error);
        throw error instanceof Busy ? error.on(Context.current().info.attempt) : error;
      });
      await store.setRecord(key, reply);
      countTokens(request.step, reply.usage);
      return reply;
    },
  };
}

/** Each try of such a call may be billed in full, so it gets two where other faults get seven. */
async function allowOneRetry(store: Store, key: string, { message }: Unanswered): Promise<void> {
  if (await store.getRecord(`${key}-unanswered`)) {
    throw new AutoCoderError(
      'model',
      `${message} This call has now gone unanswered twice, and each try may be billed, so it is not made again. ` +
        "Raise the timeout of any gateway on the way, or lower the model's reasoning effort.",
    );
  }
  await store.setRecord(`${key}-unanswered`, true);
}

async function shrink(dependencies: Dependencies, spec: TaskSpec, share: number): Promise<TaskSpec> {
  const { options } = spec.request;
  const samples = Object.entries(spec.samples).map(async ([name, sample], _, all) => {
    const maxTokens = Math.floor((CONTEXT_TOKENS * share) / all.length);
    const detail = { ...options, input: name, maxTokens, maxSampleRows: Math.ceil(options.maxSampleRows * share) };
    return [name, await readSample(dependencies, sample.original, detail)];
  });
  return { ...spec, samples: Object.fromEntries(await Promise.all(samples)) };
}

export async function askModel<T>(
  dependencies: Dependencies,
  spec: TaskSpec,
  question: Question,
  ask: Ask<T>,
): Promise<Asked<T>> {
  const model = await modelFor(dependencies, spec);
  let usage = NO_USAGE;
  let overflow = '';
  for (const share of SHARES) {
    const docs = await passagesFor(dependencies.store, spec, share, question.error);
    const opening = openingMessages(
      share === 1 ? spec : await shrink(dependencies, spec, share),
      docs.forRequest,
      share,
    );
    const content = [docs.forError, question.text(share)].filter(Boolean).join('\n\n');
    const messages: Message[] = [...opening, { role: 'user', content }];
    const answer = await ask(model, { step: question.step, messages, maxTokens: question.maxTokens }, cancellation());
    usage = addUsage(usage, answer.usage);
    if (answer.status !== 'overflow') return { ...answer, usage };
    overflow = answer.said ?? answer.reason;
  }
  throw new AutoCoderError(
    'model',
    `The ${question.step} prompt does not fit the model's context, even with little data in it. Use a model with a ` +
      `larger context, or a shorter request. The endpoint said: ${overflow}`,
  );
}
