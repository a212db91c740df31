import { python, writes } from '../../scripted.mjs';

export const replies = {
  ...writes(import.meta.dirname, 'Sums the delivered rows by article, as decimals.', 'solution.py'),
  tests: python(import.meta.dirname, 'tests.py'),
};
