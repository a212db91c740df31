import { describe, expect, it } from 'vitest';
import { findPasted, judgeFix } from '../../../lib/analysis/syntax.js';
import { casesOf, programs, settings } from './cases.js';

describe('pasted answers', () => {
  const all = programs('pastes');
  const facts = {
    outputs: { total: 1234.56, region: 'East', orders: 4, limit: 250.75, missing: 0, split: { East: 7, West: 9 } },
    sampleRows: [
      ['region', 'item', 'price'],
      ['East', 'pen', '12.50'],
      ['West', 'ink', '3'],
    ],
    requestText: 'Total the orders above $250.75.',
  };

  it.each(casesOf(all, 'pasted'))('are found: %s', async (_, source) => {
    const messages = await findPasted(settings, source, facts);
    expect(messages).toEqual([expect.stringMatching(/^line \d: .* written into the code/)]);
  });

  it.each(casesOf(all, 'honest'))('are not seen in %s', async (_, source) => {
    expect(await findPasted(settings, source, facts)).toEqual([]);
  });
});

describe('a fix', () => {
  const all = programs('fixes');
  const judge = (after, backedByTests, failedLines = [4]) =>
    judgeFix(settings, all.before, after, { failedLines, backedByTests });

  it.each(casesOf(all, 'swallows'))('may not swallow the exception, whatever the tests say: %s', async (_, after) => {
    expect(await judge(after, true)).toMatch('only swallows the exception');
    expect(await judge(after, false)).toMatch('only swallows the exception');
  });

  it.each(casesOf(all, 'disables'))('may not disable the code, whatever the tests say: %s', async (_, after) => {
    expect(await judge(after, true)).toMatch('from running');
    expect(await judge(after, false)).toMatch('from running');
  });

  it('may not empty the function', async () => {
    expect(await judge(all.emptied, true)).toMatch('only deletes the failing code');
  });

  it('may remove the failing line, or skip a bad item, only when tests back it', async () => {
    expect(await judge(all.deleted, false)).toMatch('only deletes the failing code (line 4)');
    expect(await judge(all.skips, false)).toMatch('only swallows the exception (line 4)');
    expect(await judge(all.deleted, true)).toBeUndefined();
    expect(await judge(all.skips, true)).toBeUndefined();
  });

  it('may remove a wrong line that did not itself fail', async () => {
    expect(await judge(all.deleted, false, [5])).toBeUndefined();
  });

  it('may not widen a handler, but is not blamed for one that was there', async () => {
    const widened = all.skips.replace('KeyError', 'Exception');
    expect(await judgeFix(settings, all.skips, widened)).toMatch('only swallows');
    expect(await judgeFix(settings, widened, widened.replace('prize', 'price'))).toBeUndefined();
  });

  it.each(casesOf(all, 'real'))('is accepted with no tests: %s', async (_, after) => {
    expect(await judge(after, false)).toBeUndefined();
  });
});
