import { type Answer, answerSchema } from '../../common/contracts/answer.js';
import type { Outcome, RunState } from '../../common/contracts/outcome.js';
import { type Request, requestSchema } from '../../common/contracts/request.js';
import { AutoCoderError } from '../../common/errors.js';
import { modelVariables } from '../../common/model-variables.js';
import { MADE_BY_OLDER_WORKER } from '../../common/older-worker.js';
import { validate } from '../../common/validate.js';
import type { ClientContext } from '../context.js';
import { WorkflowRun } from '../temporal/workflow-run.js';
import type { AnyValues, FieldSpecs } from '../types.js';
import { createResult, type GenerateResult } from './result.js';

/** A generation that is under way, or over. It goes on whether or not this process does. */
export class GenerateHandle<A = AnyValues, R = AnyValues> {
  readonly id: string;
  /** The run in the Web UI. */
  readonly url: string;
  readonly #run: WorkflowRun<Outcome>;
  readonly #request?: Request;
  readonly #outputSpecs?: FieldSpecs;

  /** @internal */
  constructor(run: WorkflowRun<Outcome>, request?: Request, outputSpecs?: FieldSpecs) {
    this.id = run.id;
    this.url = run.url;
    this.#run = run;
    this.#request = request;
    this.#outputSpecs = outputSpecs;
  }

  /** The messages, the current code, the iteration, the error, the output, and what the run waits for. */
  state(): Promise<RunState> {
    return this.#run.query('state');
  }

  async result(): Promise<GenerateResult<A, R>> {
    const [run, outputSpecs] = [this.#run, this.#outputSpecs];
    const outcome = await run.result();
    if (!run.attached && outcome.task && !outcome.task.trial) process.emitWarning(MADE_BY_OLDER_WORKER, 'AutoCoder');
    return createResult<A, R>(outcome, {
      run,
      outputSpecs,
      store: await run.context.store(),
      request: await this.request(),
      generate: async (request) => (await startGenerate<A, R>(run.context, request, outputSpecs)).result(),
    });
  }

  /** Answers `state().pending`. A string answers a question. */
  async answer(answer: Answer | string): Promise<void> {
    await this.#run.update(
      'answer',
      validate(answerSchema, typeof answer === 'string' ? { text: answer } : answer, 'answer'),
    );
  }

  /** Returns once the run has closed and its processes are gone. */
  cancel(): Promise<void> {
    return this.#run.cancel();
  }

  /** @internal */
  async request(): Promise<Request> {
    return this.#request ?? validate(requestSchema, await this.#run.input(), 'request');
  }

  /** @internal */
  get run(): WorkflowRun<Outcome> {
    return this.#run;
  }
}

/** The same request attaches to its open run. */
export async function startGenerate<A, R>(
  context: ClientContext,
  request: Request,
  outputSpecs?: FieldSpecs,
): Promise<GenerateHandle<A, R>> {
  const { options, prompt } = request;
  const [{ requireKey }, { runIdOf }] = await Promise.all([
    import('./require-key.js'),
    import('../temporal/run-id.js'),
  ]);
  await requireKey(context, request);
  const run = await WorkflowRun.start<Outcome>(context, {
    type: 'generate',
    id: await runIdOf(context, 'generate', request),
    input: request,
    name: options.name,
    summary: `${options.name}: ${prompt}`,
    details: `**Model:** ${options.model ?? 'the default'}\n\n${prompt}`,
    variables: [...modelVariables(options), ...options.secrets],
  });
  return new GenerateHandle(run, request, outputSpecs);
}

export async function attachGenerate<A, R>(context: ClientContext, id: string): Promise<GenerateHandle<A, R>> {
  const run = await WorkflowRun.attach<Outcome>(context, id);
  if (run.type !== 'generate')
    throw new AutoCoderError('bad_input', `${id} is a ${run.type} workflow, not a generation.`);
  return new GenerateHandle(run);
}
