import { ApplicationFailure } from '@temporalio/workflow';
import type { z } from 'zod';
import { FAILURE_PREFIX, UNSIGNED } from '../common/contracts/temporal.js';
import { messageOf } from '../common/errors.js';
import { validate } from '../common/validate.js';

/** Parses a workflow's input. A plain error would make Temporal retry the workflow task for ever. */
export function accept<S extends z.ZodType>(schema: S, input: unknown, what: string): z.output<S> {
  if (input === UNSIGNED) throw ApplicationFailure.nonRetryable(UNSIGNED, `${FAILURE_PREFIX}bad_input`);
  try {
    return validate(schema, input, what);
  } catch (error) {
    throw ApplicationFailure.nonRetryable(messageOf(error), `${FAILURE_PREFIX}bad_input`);
  }
}
