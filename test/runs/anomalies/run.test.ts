import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { write } from '../batch/support.js';
import { orders, program, saveOrders } from './support.js';

const files = scratch();

test('run warns of a changed file, refuses it when asked to, and is quiet once it is accepted', async () => {
  const cwd = write(await saveOrders(files.folder()), {
    'busy.csv': orders(2, { rows: 900, note: '?' }),
    'in grams.csv': orders(3, { scale: 1000 }),
    'more.csv': orders(4, { scale: 1000 }),
    'broken.csv': 'weight\n1\n',
  });
  const cli = (...args: string[]) => shared.cli(args, {}, cwd);
  expect(await cli('run', 'task', 'busy.csv', '--on-anomaly', 'refuse')).toMatchObject({ code: 0, stderr: '' });

  const warned = await cli('run', 'task', 'in grams.csv', '--json');
  expect(warned.json().kilos).toBeGreaterThan(100_000);
  expect(warned.stderr).toMatch(
    /^anomaly: Column "weight" has numbers about \d+ times larger .* on line 2, where the sample had 2/m,
  );
  expect(warned.stderr).toMatch(/^anomaly: Output "kilos" is \d+.*, where it is usually about \d+/m);
  expect(warned.stderr).toContain("autocoder accept task 'in grams.csv'");
  const refused = await cli('run', 'task', 'in grams.csv', '--on-anomaly', 'refuse');
  expect(refused).toMatchObject({ stdout: '', stderr: expect.stringMatching(/refused for its anomalies.*"weight"/s) });
  expect(refused.code).not.toBe(0);

  const before = readFileSync(join(cwd, 'task/baseline.json'), 'utf8');
  expect((await cli('accept', 'task', 'in grams.csv', 'broken.csv')).stderr).toMatch(/lacks the column "status"/);
  expect(readFileSync(join(cwd, 'task/baseline.json'), 'utf8')).toBe(before);
  expect((await cli('accept', 'task', 'in grams.csv')).stdout).toMatch(/^Widened the baseline/);
  expect(await cli('run', 'task', 'more.csv', '--on-anomaly', 'refuse')).toMatchObject({ code: 0, stderr: '' });
});

test.each([false, true])('a respelt value that the script looks for is named, with privacy %s', async (privacy) => {
  const sample =
    'customer,weight,status\nAnn,10,shipped\nAnn,20,shipped\nAnn,30,cancelled\nBob,15,shipped\nBob,25,refunded\n';
  const folder = write(await saveOrders(files.folder(), { sample, privacy }), {
    'later.csv': sample.replace('cancelled', 'Canceled'),
  });
  const saved = readFileSync(join(folder, 'task/baseline.json'), 'utf8');
  expect(saved).not.toMatch(privacy ? /Ann|customer|shipped|cancelled|refunded|\b30\b/ : /Ann|customer/);

  const task = await (await shared.scripted({})).coder.load(join(folder, 'task'));
  const warnings = [];
  const later = { orders: join(folder, 'later.csv') };
  expect(await task.run(later, { onWarning: (...told) => warnings.push(told) })).toEqual({ kilos: 75 });
  const message = expect.stringMatching(
    /1 cell .* "Canceled" on line 4, where the sample had "cancelled", .* map \S+task Canceled=cancelled --column status/,
  );
  expect(warnings).toEqual([
    [expect.stringMatching(/^Anomaly: Column/), { kind: 'spelling', column: 'status', message }],
  ]);
  await expect(task.run(later, { onAnomaly: 'refuse' })).rejects.toMatchObject({ code: 'bad_input', message });
  await task.accept(later);
  expect(await task.run(later, { onAnomaly: 'refuse' })).toEqual({ kilos: 75 });
});

test('a log whose format changed leaves the outputs empty, which the Web UI shows too', async () => {
  const log = (latency: string) =>
    ['/', '/login', '/login'].map((path) => `a "GET ${path} HTTP/1.1" 200 ${latency}\n`).join('');
  const folder = write(files.folder(), {
    'a.log': log('0.16'),
    'b.log': log('rt=0.12'),
    'c.log': log('0.2').repeat(500),
  });
  const { coder } = await shared.scripted(
    { code: { python: program('requests.py') } },
    { name: 'changed log', skipTests: true },
  );
  const result = await coder.generate({
    prompt: 'Requests by endpoint.',
    samples: { log: join(folder, 'a.log') },
    outputs: { endpoints: 'json', requests: 'int' },
  });
  const task = result.asTask({ onAnomaly: 'refuse' });
  expect(await task.run({ log: join(folder, 'c.log') })).toMatchObject({ requests: 1500 });
  const refusal = /Output "endpoints" is empty, where it usually has about 2 entries.*Output "requests" is 0/s;
  await expect(task.run({ log: join(folder, 'b.log') })).rejects.toThrow(refusal);

  const { client } = await shared.temporal();
  await expect
    .poll(
      async () => {
        const details = [];
        for await (const { workflowId, memo } of client.workflow.list({ query: 'WorkflowType = "run"' }))
          if (memo?.name === 'changed log')
            details.push(
              (await client.workflow.getHandle(workflowId).query('__temporal_workflow_metadata')).currentDetails,
            );
        return details.join('\n');
      },
      { timeout: 60_000 },
    )
    .toMatch(/\*\*Anomaly\*\*: `Output "endpoints" is empty/);
});

test('accept gives a baseline to a task of the first format', async () => {
  const cwd = files.folder();
  cpSync(new URL('../../fixtures/tasks/format-1', import.meta.url), join(cwd, 'task'), { recursive: true });
  const sales = (price: number) =>
    `product,price,units\nlamp,${price},2\nstapler,${2 * price},3\nmarker,${3 * price},1\n`;
  write(cwd, { 'a.csv': sales(10), 'cents.csv': sales(1000) });
  expect(await shared.cli(['run', 'task', 'cents.csv'], {}, cwd)).toMatchObject({ code: 0, stderr: '' });
  expect((await shared.cli(['accept', 'task', 'a.csv'], {}, cwd)).stdout).toMatch(/^Made a baseline/);
  expect(existsSync(join(cwd, 'task/baseline.json'))).toBe(true);
  expect((await shared.cli(['run', 'task', 'cents.csv'], {}, cwd)).stderr).toMatch(/^anomaly: Column "price"/);
});
