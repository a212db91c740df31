import type { z } from 'zod';
import { AutoCoderError } from './errors.js';

/** Parses a value at a boundary. The error names each field that is wrong. */
export function validate<S extends z.ZodType>(schema: S, value: unknown, what: string): z.output<S> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map((issue) => {
    const message = issue.code === 'invalid_key' ? (issue.issues[0]?.message ?? issue.message) : issue.message;
    return issue.path.length > 0 ? `${issue.path.join('.')}: ${message}` : message;
  });
  throw new AutoCoderError('bad_input', `Invalid ${what}. ${problems.join('; ')}`);
}
