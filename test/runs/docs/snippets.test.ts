// Runs the snippets of the README and the guide as a reader would, with the examples' scripted replies.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';
import { replies as demo } from '../../../examples/demo/scripted/replies.mjs';
import { replies as orders } from '../../../examples/own-worker/scripted/replies.mjs';
import { MAIN, ownHome, PATIENTLY } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { resultsIn } from '../batch/support.js';

const files = scratch();
const product = ownHome();

/** Gives what each snippet printed. Those that install are left to `npm run test:package`. */
async function follow(page: string, replies, variables = {}) {
  const cwd = files.folder();
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  writeFileSync(join(cwd, 'package.json'), '{}');
  symlinkSync(resolve('.'), join(cwd, 'node_modules/temporal-autocoder'));
  symlinkSync(MAIN, join(cwd, 'node_modules/.bin/autocoder'));
  const { model } = await product.scripted(replies);
  const options = { cwd, env: { ...process.env, ...product.env, ...model.env, ...variables } };
  const printed: string[] = [];
  for (const [, language, code] of readFileSync(page, 'utf8').matchAll(/^```(sh|js)\n(.*?)^```/gms)) {
    if (code.startsWith('npm ')) continue;
    if (code === 'npx autocoder dev\n') {
      const worker = spawn(MAIN, ['dev'], { ...options, stdio: 'ignore' });
      const ended = once(worker, 'exit');
      onTestFinished(() => worker.kill() && ended);
      continue;
    }
    if (language === 'js') writeFileSync(join(cwd, 'snippet.mjs'), code);
    const command = language === 'js' ? 'node snippet.mjs' : code;
    printed.push((await promisify(execFile)('sh', ['-ec', `exec 2>&1\n${command}`], options)).stdout);
  }
  return { cwd, printed };
}

test('the README', async () => {
  const { cwd, printed } = await follow('README.md', demo);
  expect(printed).toEqual([
    expect.stringMatching(/verified.*total_revenue +3407\n.*anomaly: Column "price"/s),
    expect.stringMatching(/^verified \d+/),
  ]);
  expect(resultsIn(join(cwd, 'results')).map(({ anomalies }) => Boolean(anomalies))).toEqual([true, false]);
  expect(readFileSync(join(cwd, 'results/results.csv'), 'utf8')).toMatch(
    /^sales-april.csv,ok,.*Anomaly: Column ""price/m,
  );
});

test('the guide', async () => {
  const alerts = [];
  const hook = await serve(async (request, response) => {
    alerts.push(JSON.parse(await text(request)));
    response.end();
  });
  const { cwd, printed } = await follow('docs/guide.md', orders, { SLACK_WEBHOOK: hook.origin });
  const [, generated, later, mapped] = printed;
  expect(generated).toMatch(/verified.*Never reads: order, date/s);
  expect(later).toMatch(/^revenue +[\d.]+\n.*autocoder map tasks\/orders Canceled=cancelled --column status/s);
  expect(mapped).not.toContain('anomaly:');

  const march = readFileSync(join(cwd, 'march.csv'), 'utf8').trim().split('\n').slice(1);
  const revenue = march.reduce((sum, row) => sum + (row.includes('Canceled') ? 0 : Number(row.split(',')[3])), 0);
  await vi.waitFor(
    () => expect(alerts).toMatchObject([{ text: expect.stringMatching(/april\.csv.*status/s) }]),
    PATIENTLY,
  );
  expect(resultsIn(join(cwd, 'results'))).toMatchObject([
    { status: 'drifted' },
    { status: 'ok' },
    { status: 'ok' },
    { status: 'ok', outputs: { revenue: expect.closeTo(revenue) } },
  ]);
});
