import type { Prepared } from '../../activities/debug/prepare-debug.js';
import type { Regression } from '../../activities/debug/prove-fix.js';
import { type DebugInput, type DebugOutcome, debugInputSchema } from '../../common/contracts/debug.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import { Journal } from '../journal.js';
import { Ledger } from '../ledger.js';
import { mend } from '../loop/repair-loop.js';
import { type Attempt, currentOf, passed } from '../loop/state.js';
import { conclude, fixOf } from './conclude.js';
import { baselineOf, type Inquiry, openInquiry, writeTests } from './context.js';
import { reproduce } from './reproduce.js';

/** reproduce → diagnose → fix → check, until everything passes; then a regression test. */
export async function debug(given: unknown): Promise<DebugOutcome> {
  const input = accept(debugInputSchema, given, 'request');
  const journal = new Journal(input.options.name);
  journal.say('user', 'request', [input.script, input.expected, input.error].filter(Boolean).join('\n'));

  const prepared = await journal.step(
    `read ${input.script}`,
    (label) => work(label).prepareDebug(input),
    ({ cached }) => ({ detail: cached && 'an identical request has a cached result' }),
  );
  const outcome = prepared.cached ?? (await investigate(journal, input, prepared));
  journal.update({ code: outcome.fixedCode, iteration: outcome.rounds.length, error: outcome.error });
  journal.list(outcome.verdict, outcome.rounds.length, prepared.searchable);
  return outcome;
}

async function investigate(journal: Journal, input: DebugInput, prepared: Prepared): Promise<DebugOutcome> {
  const { options } = input;
  const ledger = new Ledger(options.budget);
  const inquiry = openInquiry(input, prepared, journal, ledger);
  const { loop } = inquiry;
  journal.list('running', 0, prepared.searchable);

  const stopped = await ledger.within(async () => {
    await reproduce(inquiry);
    if (!passed(currentOf(loop.state))) await mend(loop, options.maxIterations);
    if (fixOf(inquiry)) await writeRegressionTests(inquiry);
  });
  const fix = fixOf(inquiry);
  const ending = conclude(inquiry, fix && (await prove(inquiry, fix)), stopped);
  return work(`finish: ${ending.verdict}`).finishDebug({ job: prepared.job, ...ending, usage: ledger.usage });
}

/** Only when no test has shown the failure yet. The fix stands whatever becomes of this call. */
async function writeRegressionTests(inquiry: Inquiry): Promise<void> {
  const { failures = [] } = baselineOf(inquiry)?.report ?? {};
  if (inquiry.input.options.skipTests || failures.some(({ kind }) => kind.endsWith('test'))) return;
  const failure = failures.map(({ message }) => message).join('\n');
  inquiry.regressionTests = (await writeTests(inquiry, { failure }, 'optional')).source;
}

async function prove(inquiry: Inquiry, fix: Attempt): Promise<Regression | undefined> {
  const { loop, prepared, regressionTests } = inquiry;
  const { environment, code, report: after } = fix;
  const before = baselineOf(inquiry)?.report;
  if (!before || !environment) return undefined;
  const tests = regressionTests || fix.tests || undefined;
  return loop.journal.step('try the regression test before and after the fix', (label) =>
    work(label).proveFix({ job: prepared.job, source: code.source, environment, before, after, tests }),
  );
}
