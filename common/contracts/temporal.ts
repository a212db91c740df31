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

/** The queue of an embedded worker starts with this. */
export const EMBEDDED_QUEUE_PREFIX = 'embedded-';

/** What a worker of the embedded server hands a workflow in place of a payload that the home's owner did not sign. */
export const UNSIGNED =
  'This request is not signed by the account that runs the server. To start a run from the Web UI, give it the ' +
  'input that `autocoder sign ID FILE` prints.';

/** Starts the id of each workflow that a user's workflow starts. */
export const CHILD_ID_PREFIX = 'autocoder-';
