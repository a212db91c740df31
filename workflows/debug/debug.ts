import type { Prepared } from '../../activities/debug/prepare-debug.js';
import type { Regression } from '../../activities/debug/prove-fix.js';
import { type DebugInput, type DebugOutcome, debugInputSchema } from '../../common/contracts/debug.js';
import { work } from '../activities.js';
import { accept } from '../boundary.js';
import { Journal } from '../journal.js';
import { Ledger } from '../ledger.js';
import { repairLoop } from '../loop/repair-loop.js';
import { type Attempt, currentOf, passed } from '../loop/state.js';
import { conclude, fixOf } from './conclude.js';
import { baselineOf, type DebugContext, openDebugContext, writeTests } from './context.js';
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
  const context = openDebugContext(input, prepared, journal, ledger);
  const { loop } = context;
  journal.list('running', 0, prepared.searchable);

  const stopped = await ledger.within(async () => {
    await reproduce(context);
    if (!passed(currentOf(loop.state))) await repairLoop(loop, options.maxIterations);
    if (fixOf(context)) await writeRegressionTests(context);
  });
  const fix = fixOf(context);
  const ending = conclude(context, fix && (await prove(context, fix)), stopped);
  return work(`finish: ${ending.verdict}`).finishDebug({ job: prepared.job, ...ending, usage: ledger.usage });
}

/** Only when no test has shown the failure yet. The fix stands whatever becomes of this call. */
async function writeRegressionTests(context: DebugContext): Promise<void> {
  const { failures = [] } = baselineOf(context)?.report ?? {};
  if (context.input.options.skipTests || failures.some(({ kind }) => kind.endsWith('test'))) return;
  const failure = failures.map(({ message }) => message).join('\n');
  context.regressionTests = (await writeTests(context, { failure }, 'optional')).source;
}

async function prove(context: DebugContext, fix: Attempt): Promise<Regression | undefined> {
  const { loop, prepared, regressionTests } = context;
  const { environment, code, report: after } = fix;
  const before = baselineOf(context)?.report;
  if (!before || !environment) return undefined;
  const tests = regressionTests || fix.tests || undefined;
  return loop.journal.step('try the regression test before and after the fix', (label) =>
    work(label).proveFix({ job: prepared.job, source: code.source, environment, before, after, tests }),
  );
}
