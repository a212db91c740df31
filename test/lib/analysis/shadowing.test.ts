import { expect, it } from 'vitest';
import { withoutShadowing } from '../../../lib/analysis/index.js';
import { programs, settings } from './cases.js';

const { kept = '', ...cases } = programs('shadowing');
const titles = Object.keys(cases).filter((title) => !title.endsWith(', renamed'));

it.each(titles)('below kept tests: %s', async (title) => {
  const added = cases[title] ?? '';
  expect((await withoutShadowing(settings, kept, added)).trim()).toBe((cases[`${title}, renamed`] ?? added).trim());
});
