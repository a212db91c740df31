import { ApplicationFailure, condition, defineUpdate, setHandler } from '@temporalio/workflow';
import { type Answer, answerSchema } from '../../common/contracts/answer.js';
import type { Pending } from '../../common/contracts/outcome.js';
import { FAILURE_PREFIX } from '../../common/contracts/temporal.js';
import { accept } from '../boundary.js';
import type { Journal } from '../journal.js';

type Ask = Pending extends infer P ? (P extends Pending ? Omit<P, 'id'> : never) : never;

/** Puts a question to the user, and waits for the `answer` update. */
export class Inbox {
  private answer?: Answer;
  private asked = 0;

  constructor(
    private readonly journal: Journal,
    private readonly timeoutSeconds: number,
  ) {
    const receive = (answer: unknown): void => {
      this.answer = accept(answerSchema, answer, 'answer');
      journal.update({ pending: undefined });
    };
    setHandler(defineUpdate<void, [unknown]>('answer'), receive, {
      validator: (answer) => this.validate(answer),
      description: 'One of {"text": …}, {"approve": true}, {"reject": feedback} and {"tests": source}',
    });
  }

  /** Undefined when nobody answers in time. */
  async ask(ask: Ask): Promise<Answer | undefined> {
    this.answer = undefined;
    this.journal.update({ pending: { ...ask, id: ++this.asked } });
    try {
      await this.journal.step(
        ask.kind === 'question' ? 'wait for an answer' : 'wait for approval',
        () => condition(() => this.answer !== undefined, Math.ceil(this.timeoutSeconds * 1000)),
        (answered) => (answered ? {} : { status: 'failed', detail: 'nobody answered' }),
      );
      return this.answer;
    } finally {
      this.journal.update({ pending: undefined });
    }
  }

  private validate(input: unknown): void {
    const isText = 'text' in accept(answerSchema, input, 'answer');
    const { pending } = this.journal.state;
    const refuse = (message: string): never => {
      throw ApplicationFailure.nonRetryable(message, `${FAILURE_PREFIX}bad_input`);
    };
    if (!pending) refuse('This run is not waiting for an answer.');
    else if (pending.kind === 'question' && !isText)
      refuse(`This run waits for an answer in words to: ${pending.question}`);
    else if (pending.kind === 'approval' && isText)
      refuse('This run waits for approval: approve it, reject it or edit its tests.');
  }
}
