import { python, writes } from '../../scripted.mjs';

export const replies = {
  ...writes(import.meta.dirname, 'Adds up the amounts of the orders that are not cancelled.', 'solution.py'),
  tests: python(import.meta.dirname, 'tests.py'),
};
