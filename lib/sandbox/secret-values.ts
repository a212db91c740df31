import { AutoCoderError } from '../../common/errors.js';
import type { Work } from './sandbox.js';

/** For backends that have no secrets of their own. */
export function secretValues(names: string[], work: Work): Record<string, string> {
  return Object.fromEntries(
    names.map((name) => {
      const value = work.variables[name];
      if (value !== undefined) return [name, value];
      throw new AutoCoderError('setup', `The secret ${name} is not set. Set that variable where the worker runs.`);
    }),
  );
}
