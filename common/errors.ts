/**
 * - `bad_input`: the request, a file or a flag is wrong.
 * - `setup`: the machine, cluster or a setting is wrong.
 * - `model`: the endpoint refused for good, or never answered.
 * - `failed`: a script ran and failed, or there is no working script to run.
 * - `cancelled`: someone cancelled the run.
 */
export type ErrorCode = 'bad_input' | 'setup' | 'model' | 'failed' | 'cancelled';

/** A failure that trying again cannot mend. Its message names the cause and the cure. */
export class AutoCoderError extends Error {
  override readonly name = 'AutoCoderError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A passing fault. Temporal tries the activity again; `code` is what the user gets if it never passes. */
export class TransientError extends Error {
  override readonly name = 'TransientError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function isBadInput(error: unknown): error is AutoCoderError {
  return error instanceof AutoCoderError && error.code === 'bad_input';
}

/** Whether a system call failed with one of these codes, such as `ENOENT`. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof Error && 'code' in error && codes.includes(String(error.code));
}
