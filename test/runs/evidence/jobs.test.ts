// Jobs that once came back wrong. The replies in jobs/ are scripted.
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { found } from './support.js';

const files = scratch();
const path = (name: string) => fileURLToPath(new URL(`jobs/${name}`, import.meta.url));
const reply = (job: string, step: string) => readFileSync(path(`${job}/replies/${step}.txt`), 'utf8');
const details = (result) => result.evidence.map(({ detail }) => detail).join('\n');

function scripted(job: string, more = {}) {
  const steps = ['plan', 'code', 'tests', 'repair'].filter((step) => existsSync(path(`${job}/replies/${step}.txt`)));
  return shared.scripted({ ...Object.fromEntries(steps.map((step) => [step, reply(job, step)])), ...more });
}

const textsOf = (model, step: string): string[] =>
  model.requests.filter((request) => request.step === step).map(({ text }) => text);

test('coded-status: a filter that matches nothing goes back once, with no cell or count, and is not verified', async () => {
  const { coder, model } = await scripted('coded-status', { repair: reply('coded-status', 'code') });
  const result = await coder.generate({
    prompt: 'Payroll of active employees by department, and how many of them were hired before 2020.',
    samples: { staff: path('coded-status/staff.csv') },
    outputs: { payroll_by_department: 'json', hired_before_2020: 'int' },
    privacy: true,
  });
  expect([result.verdict, result.attempts], details(result)).toEqual(['unconfirmed', 1]);
  const reason = 'The filter on line 12 keeps no row of the sample: no cell of "status" is "active". The line is';
  expect(found(result, 'sample').detail).toContain(reason);
  expect(found(result, 'rows').detail).toContain('line 12 keeps 0 of 3 rows');
  expect(textsOf(model, 'repair')).toEqual([expect.stringContaining(reason)]);
  expect(model.requests.map(({ text }) => text).join()).not.toMatch(/"A"|of 3 rows|120,?000|\bAnn\b/);
});

test('unread-columns: both are named, with no further model call', async () => {
  const { coder } = await scripted('unread-columns');
  const result = await coder.generate({
    prompt: 'Total revenue, and the region that brought in most.',
    samples: { orders: path('unread-columns/orders.csv') },
    outputs: { total_revenue: 'float', top_region: 'str' },
  });
  expect([result.verdict, result.usage.calls], details(result)).toEqual(['verified', 3]);
  expect(found(result, 'columns')).toMatchObject({ status: 'warning', detail: 'Never reads: discount, status.' });
});

const AUDIT = {
  prompt: 'Count padded names, dates that are not ISO, and placeholders in visits.',
  samples: { contacts: path('audit/contacts.csv') },
  outputs: { padded_names: 'int', non_iso_dates: 'int', placeholder_visits: 'int' },
};

test('audit: the planner hears what the reader changed, and the saved task reads as written', async () => {
  const { coder, model } = await scripted('audit');
  const result = await coder.generate(AUDIT);
  expect(textsOf(model, 'plan')[0]).toContain('"visits": placeholders became blank in 2 cells');
  const right = { padded_names: 2, non_iso_dates: 2, placeholder_visits: 2 };
  expect([result.verdict, result.sampleOutputs], details(result)).toEqual(['verified', right]);
  const folder = `${files.root}/audit`;
  await result.asTask().save(folder);
  expect(await (await coder.load(folder)).run(AUDIT.samples)).toEqual(right);
});

test('audit: if the plan leaves the reader on, the tests meet it too, and nothing is verified', async () => {
  const { reading: _, ...plan } = JSON.parse(reply('audit', 'plan'));
  const { coder } = await scripted('audit', { plan: JSON.stringify(plan) });
  const result = await coder.generate({ ...AUDIT, maxIterations: 1 });
  expect(result.verdict).toBe('failed');
  expect(result.error).toMatch(/test_padded: .*assert 0 == 2/s);
});

test('add-a-column: other cells stay, a second file runs, and the threshold gets a fault', async () => {
  const { coder } = await scripted('add-a-column', { diagnose: { json: { category: 'logic' } } });
  const result = await coder.generate({
    prompt: 'Add vip (balance over 1000), and leave every other column exactly as it is.',
    samples: { contacts: path('add-a-column/contacts.csv') },
    outputs: { result: 'file' },
  });
  expect(result.verdict, details(result)).toBe('verified');
  expect(found(result, 'test strength').detail).toMatch(/caught ([3-8]) of \1 /);
  const withVip = (name: string, ...cells: string[]) =>
    readFileSync(path(`add-a-column/${name}`), 'utf8').replace(/\n/g, () => `,${cells.shift()}\r\n`);
  expect(await result.sampleOutputs.result.text()).toBe(withVip('contacts.csv', 'vip', 'no', 'yes', 'no', 'no'));
  const later = await result.asTask().run({ contacts: path('add-a-column/contacts2.csv') });
  expect(await later.result.text()).toBe(withVip('contacts2.csv', 'vip', 'no', 'yes'));
});

test('two-sheets: the planner hears of both, and tests may pass a workbook', async () => {
  const { coder, model } = await scripted('two-sheets');
  const book = path('two-sheets/book.xlsx');
  const result = await coder.generate({
    prompt: "The Revenue sheet's total over the Units sheet's, by region.",
    samples: { book },
    outputs: { prices: 'json' },
    constraints: ['No amount is negative.'],
  });
  expect(textsOf(model, 'plan')[0]).toContain('Sheet "Units"');
  expect(textsOf(model, 'constraints').at(-1)).toContain('"sheet"');
  expect(result.verdict, details(result)).toBe('verified');
  const prices = { APAC: 46.3, EMEA: 46.95, NA: 40.48 };
  expect(result.sampleOutputs.prices).toEqual(prices);
  expect(await result.asTask().run({ book })).toEqual({ prices });
});

test('ledger: the evidence agrees with its headline', async () => {
  const { coder } = await scripted('ledger');
  const result = await coder.generate({
    prompt: 'Net balance by account; fail if an entry does not balance.',
    samples: { ledger: path('ledger/ledger.csv') },
    outputs: { balances: 'json' },
  });
  expect(result.verdict, details(result)).toBe('verified');
  expect(details(result)).not.toMatch(/script failed/);
  expect(found(result, 'changed sample')).toMatchObject({
    status: 'passed',
    detail: expect.stringContaining('own validation on line 13 refused'),
  });
});

test("agent-first-look: the agent's first command has the plan's packages", async () => {
  const agent = [
    { toolCalls: JSON.parse(reply('agent-first-look', 'agent')).tool_calls },
    reply('agent-first-look', 'agent2'),
  ];
  const plan = { ...JSON.parse(reply('agent-first-look', 'plan')), packages: ['no-such-package-of-ours'] };
  const { coder, model } = await scripted('agent-first-look', { agent, plan: JSON.stringify(plan) });
  const result = await coder.generate({
    prompt: "Each customer's span from first to last shipped order, and the customer with the longest gap.",
    samples: { orders: path('agent-first-look/orders.csv') },
    outputs: { span_days: 'json', longest_gap_customer: 'str' },
    backend: 'agent',
  });
  expect([result.verdict, result.toolCalls.Bash], details(result)).toEqual(['verified', { calls: 2, failed: 0 }]);
  expect(textsOf(model, 'agent')[1]).toMatch(/shipped +4/);
});
