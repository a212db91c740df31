import type { Findings, Outcome } from '../../common/contracts/outcome.js';
import { type Request, refinement } from '../../common/contracts/request.js';
import type { Fields } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { fence } from '../../common/text.js';
import { VERDICT_MEANINGS } from '../../lib/saved-task/index.js';
import type { Store } from '../../lib/store/index.js';
import { type RunArguments, type SaveOptions, Task, type TaskOptions } from '../task.js';
import type { WorkflowRun } from '../temporal/workflow-run.js';
import type { AnyValues, FieldSpecs } from '../types.js';
import type { StoredDir, StoredFile } from '../values/stored.js';
import { decodeValues } from '../values/values.js';

export interface GenerateResult<A = AnyValues, R = AnyValues> extends Findings {
  /** For `coder.attach` and `autocoder show`. */
  id: string;
  /** The run in the Web UI. */
  url: string;
  /** The samples as they were given. They are the values of inputs that `run` leaves out. */
  originalSamples: Record<string, StoredFile | StoredDir>;
  /** What the script returned for the samples. */
  sampleOutputs?: R;
  run(...args: RunArguments<A>): Promise<R>;
  asTask(options?: TaskOptions): Task<A, R>;
  save(folder: string, options?: SaveOptions): Promise<void>;
  /** Changes the task, and keeps the tests that still apply. */
  refine(change: string): Promise<GenerateResult<A, R>>;
  /** The explanation, the imports and the code. */
  toMarkdown(): string;
}

export interface Source<A, R> {
  run: WorkflowRun<Outcome>;
  store: Store;
  request: Request;
  outputSpecs?: FieldSpecs;
  generate(request: Request): Promise<GenerateResult<A, R>>;
}

function markdownOf({ solution, verdict, error, sources }: Findings): string {
  const parts = [
    solution.prefix,
    solution.imports.trim() && `## Imports\n\n${fence(solution.imports.trim(), 'python')}`,
    solution.code.trim() && `## Code\n\n${fence(solution.code.trim(), 'python')}`,
    sources.length > 0 && `## Sources\n\n${sources.map((source) => `- ${source}`).join('\n')}`,
    `Verdict: **${verdict}**: ${VERDICT_MEANINGS[verdict]}.`,
    error && fence(error),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

export function createResult<A, R>(outcome: Outcome, source: Source<A, R>): GenerateResult<A, R> {
  const { task: definition, samples, sampleOutputs, ...findings } = outcome;
  const { run, store, request, outputSpecs } = source;
  const sampleFields: Fields = Object.fromEntries(
    Object.entries(samples).map(([name, value]) => [name, { type: 'files' in (value as object) ? 'dir' : 'file' }]),
  );
  const asTask = (options?: TaskOptions): Task<A, R> => {
    if (!definition)
      throw new AutoCoderError('failed', `The generation failed, so there is no task. ${findings.error ?? ''}`);
    return new Task(
      {
        context: run.context,
        definition,
        options: request.options,
        samples,
        outputSpecs,
        examples: request.examples,
      },
      options,
    );
  };
  return {
    id: run.id,
    url: run.url,
    ...findings,
    originalSamples: decodeValues(store, sampleFields, samples) as GenerateResult['originalSamples'],
    get sampleOutputs() {
      return sampleOutputs && (decodeValues(store, request.outputs, sampleOutputs, outputSpecs) as R);
    },
    asTask,
    run: async (...args) => asTask().run(...args),
    save: async (...args) => asTask().save(...args),
    refine: async (change) => {
      if (!change.trim()) throw new AutoCoderError('bad_input', 'Say what should change.');
      return source.generate(refinement(request, { source: findings.solution.source, tests: findings.tests, change }));
    },
    toMarkdown: () => markdownOf(findings),
  };
}
