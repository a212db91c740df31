// Names that clients, workers and workflows agree on. Open workflows depend on them.

export const SEARCH_ATTRIBUTES = {
  name: { name: 'AutoCoderName', type: 'KEYWORD' },
  verdict: { name: 'AutoCoderVerdict', type: 'KEYWORD' },
  attempts: { name: 'AutoCoderAttempts', type: 'INT' },
} as const;

/** Model calls have a queue of their own, so that one rate limit covers them on all workers. */
export function modelQueue(taskQueue: string): string {
  return `${taskQueue}-model`;
}

/** An `AutoCoderError` crosses Temporal as a failure of type `AutoCoder.<code>`. */
export const FAILURE_PREFIX = 'AutoCoder.';
