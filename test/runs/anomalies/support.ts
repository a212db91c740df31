import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { shared } from '../../support/product.js';
import { write } from '../batch/support.js';

export const program = (name: string) => readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');

const STATUSES = ['shipped', 'cancelled', 'shipped', 'shipped', 'refunded', 'shipped', 'shipped'];

/** An ordinary file of orders. Ids and dates move on with `month`, and the script reads only status and weight. */
export function orders(month: number, { rows = 60, scale = 1, note = 'fragile' } = {}) {
  const lines = Array.from({ length: rows }, (_, at) => {
    const weight = (2 + (((at * at * 31 + at * 17 + month * 7) % 53) + 0.5) / 10) * scale;
    const day = `2025-0${month}-${10 + (at % 19)}`;
    return `${month * 1000 + at},${day},${STATUSES[at % STATUSES.length]},${weight.toFixed(2)},${note}\n`;
  });
  return `order_id,day,status,weight,note\n${lines.join('')}`;
}

/** Generates the task from a scripted reply, and saves it as `task` in the folder. */
export async function saveOrders(folder: string, { sample = orders(1), privacy = false } = {}) {
  const model = await startScriptedModel({ code: { python: program('orders.py') } });
  const coder = new AutoCoder({ name: 'orders', skipTests: true, privacy, settings: { ...shared.env, ...model.env } });
  const result = await coder.generate({
    prompt: 'The weight of the orders that were neither cancelled nor refunded.',
    samples: { orders: join(write(folder, { 'sample.csv': sample }), 'sample.csv') },
    outputs: { kilos: 'float' },
  });
  await result.save(join(folder, 'task'));
  await Promise.all([model.close(), coder.close()]);
  return folder;
}
