// Runs a schedule over a year of made-up weekly files, three of which have gone wrong. The model is scripted.
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { write } from '../runs/batch/support.js';
import { PATIENTLY, shared } from '../support/product.js';

const SCRIPT = readFileSync(new URL('revenue_by_product.py', import.meta.url), 'utf8');
const PRODUCTS = ['chair', 'desk', 'lamp', 'shelf'];

let seed = 1;
function below(limit: number) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function orders(rows: number, header = 'product,price,kg') {
  const row = () => `${PRODUCTS[below(4)]},${((2000 + below(9000)) / 100).toFixed(2)},${(10 + below(200)) / 10}\n`;
  return `${header}\n${Array.from({ length: rows }, row).join('')}`;
}

/** Gives the path of the report. */
export async function scheduledYear(cwd: string) {
  const weeks = Array.from({ length: 52 }, (_, at) => orders(Math.round(200 + 2 * at + 30 * Math.sin(at / 4))));
  weeks[30] = '';
  weeks[41] = orders(260, 'product,Preis,kg');
  weeks[49] = orders(280).replace(/,[\d.]+\n/g, (kg) => `,${Math.round(1000 * Number(kg.slice(1)))}\n`);
  for (const [at, content] of weeks.entries()) {
    const name = `inbox/week-${String(at + 1).padStart(2, '0')}.csv`;
    const time = new Date(Date.UTC(2025, 0, 6 + 7 * at, 6));
    utimesSync(join(write(cwd, { [name]: content }), name), time, time);
  }
  const { coder } = await shared.scripted({ code: { python: SCRIPT } }, { skipTests: true });
  const result = await coder.generate({
    prompt: 'Revenue and shipped weight of the orders, in all and for each product.',
    samples: { orders: join(cwd, 'inbox/week-01.csv') },
    outputs: { revenue: 'float', weight: 'float', products: 'file' },
  });
  await result.save(join(cwd, 'weekly-orders'));

  const worker = shared.cli(['dev']);
  try {
    const flags = ['--out', 'out', '--every', '7d', '--settle', '0', '--paused', '--combine', 'products'];
    await shared.cli(['schedule', 'create', 'weekly', 'weekly-orders', 'inbox', ...flags], {}, cwd);
    await coder.schedule.trigger('weekly');
    await vi.waitUntil(() => /Batch (finished|failed)/.test(worker.printed.stderr), PATIENTLY);
  } finally {
    worker.child.kill();
    await worker;
  }
  return join(cwd, 'out/report.html');
}
