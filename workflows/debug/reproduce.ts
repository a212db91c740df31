// Makes the original fail: as it is, against tests written from its intent, or without its packages.
import { advance, build, checkCode, tryCode } from '../loop/attempt.js';
import { reviewable } from '../loop/decide.js';
import { errorOf } from '../loop/history.js';
import { reviewTests } from '../loop/repair-loop.js';
import { type Attempt, passed, record, type Suite } from '../loop/state.js';
import { isImportError, showsReported } from './conclude.js';
import { type DebugContext, writeTests } from './context.js';

const SUITE_TRIES = 2;

/** Checks the original. It is the loop's only attempt afterwards, and counts as no round. */
async function tryOriginal({ loop, prepared }: DebugContext, suite?: Suite): Promise<Attempt> {
  const state = { ...loop.state, suite, attempts: [], current: -1 };
  const code = { source: prepared.source, explanation: '', packages: prepared.packages };
  const attempt = { ...(await tryCode({ ...loop, state }, code, { action: 'draft' })), number: 0 };
  loop.state = state;
  advance(loop, record(state, attempt));
  return attempt;
}

/** An import that cannot be installed is the failure only if the script reaches it. */
async function tryWithWhatInstalls(context: DebugContext): Promise<Attempt> {
  const { loop } = context;
  const first = await tryOriginal(context);
  if (!first.unavailable?.length) return first;
  const uninstalled = loop.state;
  let attempt = first;
  while (attempt.unavailable?.some((name) => !loop.state.excluded.includes(name))) {
    loop.state = { ...loop.state, excluded: [...loop.state.excluded, ...attempt.unavailable] };
    attempt = await tryOriginal(context);
  }
  if (attempt.unavailable || isImportError(errorOf(attempt.report))) {
    loop.state = uninstalled;
    return first;
  }
  const detail = `The checks ran without ${loop.state.excluded.join(', ')}, which could not be installed.`;
  context.warnings.push({ check: 'packages', status: 'warning', detail });
  return attempt;
}

async function tryWithoutPackages(context: DebugContext, { packages, code }: Attempt): Promise<void> {
  const { loop } = context;
  const { basePackages } = loop.options;
  if (packages.every((name) => basePackages.includes(name))) return;
  const built = await build(loop, basePackages.toSorted(), []);
  if (built.status === 'failed') return;
  const subject = { source: code.source, environment: built.environment };
  context.withoutPackages = errorOf(await checkCode(loop, 'check without its packages', subject));
}

function wantsTests(context: DebugContext, original: Attempt): boolean {
  const { input, prepared, withoutPackages } = context;
  if (input.options.skipTests || original.report.failures.some(({ kind }) => kind === 'user_test')) return false;
  if (input.expected) return true;
  if (!passed(original)) return !showsReported(context, original) && !isImportError(input.error);
  if (withoutPackages) return Boolean(input.error) && !isImportError(input.error);
  return Boolean(input.error) || (prepared.hasDocstring && input.tests.length === 0);
}

/** Why the suite shows nothing. A script that fails may itself be what keeps the tests from loading. */
function flawOf({ report }: Attempt, original: Attempt): string | undefined {
  return report.failures.find(({ kind }) => kind === 'suite' || (kind === 'collection' && passed(original)))?.message;
}

async function search(context: DebugContext, original: Attempt): Promise<void> {
  const { loop } = context;
  const untested = loop.state;
  let why: string | undefined;
  for (let tries = 0; tries < SUITE_TRIES; tries++) {
    const suite = await writeTests(context, { why }, passed(original) ? undefined : 'optional');
    let attempt = await tryOriginal(context, suite);
    // Tests are often wrong. One that is the only sign of a fault must stand a review before the script changes for it.
    const doubted = passed(original) ? reviewable(loop.state) : [];
    if (passed(original) && (await reviewTests(loop))) attempt = await tryOriginal(context, loop.state.suite);
    const undecided = doubted.filter((name) => !loop.state.reviewed.includes(name));
    why = undecided.length > 0 ? `The model gave no review of ${undecided.join(', ')}.` : flawOf(attempt, original);
    if (!why) return;
    loop.state = untested;
    if (suite.problem) break;
  }
  context.unsearched = true;
  context.warnings.push({ check: 'tests', status: 'warning', detail: `No tests of the intent could be run. ${why}` });
}

export async function reproduce(context: DebugContext): Promise<void> {
  const original = await tryWithWhatInstalls(context);
  if (passed(original)) await tryWithoutPackages(context, original);
  if (wantsTests(context, original)) await search(context, original);
}
