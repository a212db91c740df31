import { defineQuery, setCurrentDetails, setHandler, upsertMemo, upsertSearchAttributes } from '@temporalio/workflow';
import type { LogMessage, Progress, RunState, Step } from '../common/contracts/outcome.js';
import { SEARCH_ATTRIBUTES } from '../common/contracts/temporal.js';
import { clip, fence } from '../common/text.js';

const MARKS: Record<Step['status'], string> = { running: '…', done: '✓', failed: '✗' };

/** What a run tells about itself: the `state` and `progress` queries, and its details in the Web UI. */
export class Journal {
  readonly state: RunState = { steps: [], messages: [], code: '', iteration: 0, output: '' };

  private readonly attempts: string[] = [];

  constructor(private readonly name: string) {
    setHandler(defineQuery<RunState>('state'), () => this.state, {
      description: 'Messages, current code, iteration, error and output',
    });
    setHandler(defineQuery<Progress>('progress'), () => ({ steps: this.state.steps, pending: this.state.pending }), {
      description: 'The steps so far, and what the run waits for',
    });
  }

  /** Shows a step while it runs. `run` gets the label, to use as its activity's summary. */
  async step<T>(
    label: string,
    run: (label: string) => Promise<T>,
    describe?: (result: T) => Partial<Omit<Step, 'label'>>,
  ): Promise<T> {
    const step: Step = { label, status: 'running' };
    this.state.steps.push(step);
    this.update({});
    try {
      const result = await run(label);
      Object.assign(step, { status: 'done' }, describe?.(result));
      return result;
    } catch (error) {
      step.status = 'failed';
      throw error;
    } finally {
      this.update({});
    }
  }

  say(role: LogMessage['role'], step: string, content: string): void {
    this.state.messages.push({ role, step, content: clip(content, 20_000) });
  }

  /** Adds an attempt's story, in Markdown, to the details. */
  addAttempt(details: string): void {
    this.attempts.push(details);
  }

  update(change: Partial<RunState>): void {
    const { steps, code, pending } = Object.assign(this.state, change);
    const lines = steps
      .slice(-40)
      .map((step) => `- ${MARKS[step.status]} ${step.label}${step.detail ? `: ${step.detail}` : ''}`);
    const waiting =
      pending && `**Waiting for ${pending.kind === 'question' ? `an answer:** ${pending.question}` : 'approval.**'}`;
    const parts = [
      waiting,
      ...this.attempts.slice(-20),
      `### Steps\n\n${lines.join('\n')}`,
      code && `### Code\n\n${fence(clip(code, 8000), 'python')}`,
    ];
    setCurrentDetails(parts.filter(Boolean).join('\n\n'));
  }

  /** Puts the run's standing in listings. Search attributes are set only where the namespace has them. */
  list(verdict: string, attempts: number, searchable: boolean): void {
    upsertMemo({ name: this.name, verdict, attempts });
    if (!searchable) return;
    upsertSearchAttributes([
      { key: SEARCH_ATTRIBUTES.name, value: this.name },
      { key: SEARCH_ATTRIBUTES.verdict, value: verdict },
      { key: SEARCH_ATTRIBUTES.attempts, value: attempts },
    ]);
  }
}
