// Where alerts go. The address is a secret, so no message repeats it.
import { z } from 'zod';
import { refSchema } from './values.js';

const VARIABLE_NAME = /^[A-Za-z_]\w*$/;
const EXPECTED = 'expected an http or https address, or the name of an environment variable that holds one';

/** A variable's name, an address, or an address that the client has put in the store to keep it out of history. */
export const notifySchema = z.union(
  [z.string().refine((text) => VARIABLE_NAME.test(text) || /^https?:\/\/\S+$/i.test(text), EXPECTED), refSchema],
  EXPECTED,
);
export type Notify = z.infer<typeof notifySchema>;

export function variableOf(notify: Notify | undefined): string | undefined {
  return typeof notify === 'string' && VARIABLE_NAME.test(notify) ? notify : undefined;
}
