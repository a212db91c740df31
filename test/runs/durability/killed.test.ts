import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { background } from '../../support/processes.js';
import { ownHome } from '../../support/product.js';
import { CLEAN, OFF_BY_ONE, REVENUE, TOTALS } from '../../support/revenue.js';
import { serve } from '../../support/serve.js';

const product = ownHome();
const never = () => new Promise(() => {});

async function until(condition: () => unknown) {
  while (!condition()) await sleep(20);
}

async function kill(kind: string) {
  await until(() => background(product.home, kind).length > 0);
  const [pid] = background(product.home, kind);
  process.kill(pid, 'SIGKILL');
  await until(() => !background(product.home, kind).includes(pid));
}

test('killed during each model call, with the server once, a run ends and repeats no finished call', async () => {
  const answered: string[] = [];
  /** The first request is in flight when `strike` ends the worker, so it never finishes. */
  const interrupted = (reply, strike = () => kill('worker')) => [
    () => strike().then(never),
    ({ step }) => answered.push(step) && reply,
  ];
  const { coder, model } = await product.scripted({
    plan: interrupted({ json: {} }),
    code: interrupted({ python: OFF_BY_ONE }, never),
    tests: interrupted(CLEAN.tests, () => until(() => model.calls('code')).then(() => kill('worker'))),
    diagnose: interrupted({ json: { category: 'logic' } }, () => kill('worker').then(() => kill('temporal'))),
    repair: interrupted(CLEAN.code),
  });
  const result = await coder.generate(REVENUE);

  expect(result).toMatchObject({ verdict: 'verified', attempts: 2, sampleOutputs: TOTALS, usage: { calls: 5 } });
  expect(answered.sort()).toEqual(['code', 'diagnose', 'plan', 'repair', 'tests']);
  expect(model.calls()).toBe(10);
}, 600_000);

test('killed at each other step, a run ends with three model calls', async () => {
  const killedAt = new Set<string>();
  const done = new Set<string>();
  // The profile waits for its docs, and the code for the tests, so that no model call is in flight at a kill.
  const docs = await serve((_, response) =>
    until(() => done.has('kill')).then(() => response.setHeader('content-type', 'text/plain').end('Prices are net.')),
  );
  const code = () => until(() => done.has('tests')).then(() => CLEAN.code);
  const { coder, model } = await product.scripted({ ...CLEAN, code });
  const { client } = await product.temporal();
  const handle = await coder.start({ ...REVENUE, docs: [`${docs.origin}/notes.txt`] });
  const result = handle.result();

  const types = new Map<string, string>();
  const execution = { workflowId: handle.id };
  let nextPageToken: Uint8Array | undefined;
  do {
    const request = { namespace: 'default', execution, waitNewEvent: true, nextPageToken };
    const page = await client.workflowService.getWorkflowExecutionHistory(request);
    nextPageToken = page.nextPageToken;
    for (const event of page.history.events) {
      done.add(types.get(String(event.activityTaskCompletedEventAttributes?.scheduledEventId)));
      const type = event.activityTaskScheduledEventAttributes?.activityType.name;
      types.set(String(event.eventId), type);
      if (!type || ['plan', 'code', 'tests'].includes(type) || killedAt.has(type)) continue;
      killedAt.add(type);
      await kill('worker');
      done.add('kill');
    }
  } while (nextPageToken?.length);

  expect(await result).toMatchObject({ verdict: 'verified', attempts: 1, sampleOutputs: TOTALS });
  expect([...killedAt]).toEqual(['profile', 'packages', 'environment', 'check', 'finish']);
  expect(model.calls()).toBe(3);
}, 600_000);
