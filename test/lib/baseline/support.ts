// A task with no script, whose baseline is learned and judged through the real reader.
import { Watch, widen } from '../../../dist/lib/baseline/index.js';
import { contractOf } from '../../../dist/lib/tables/contract/contract.js';
import { csvLine, readInput } from '../../../dist/lib/tables/index.js';

export type Rows = Record<string, string | number>[];

/** A seeded source of numbers from 0 to 1. */
export function randomFrom(seed: number) {
  let state = seed * 7919;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    return ((mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed))) >>> 0) / 2 ** 32;
  };
}

/** One month of ordinary orders. Ids, dates and the period move on with the month. */
export function orders(month: number, rows = 300): Rows {
  const random = randomFrom(month);
  const pick = <T>(...items: T[]) => items[Math.floor(random() * items.length)];
  const [year, inYear] = [2024 + Math.floor(month / 12), String(1 + (month % 12)).padStart(2, '0')];
  return Array.from({ length: rows }, (_, at) => ({
    order_id: 100_000 * month + at,
    day: `${year}-${inYear}-${String(1 + Math.floor(random() * 28)).padStart(2, '0')}`,
    period: `${year}-${inYear}`,
    customer: `Customer ${pick('Ann', 'Bob', 'Eve')} ${String.fromCharCode(97 + random() * 26, 97 + random() * month)}`,
    sku: `AB-${1000 + Math.floor(random() * 9000)}`,
    status: pick('shipped', 'shipped', 'shipped', 'cancelled', 'refunded'),
    region: pick('North', 'South', 'East', 'West'),
    unit: 'kg',
    weight: (1 + 9 * random()).toFixed(2),
    price: Math.exp(3 + 2 * (random() + random() + random() - 1.5)).toFixed(2),
    quantity: pick(1, 1, 1, 2, 2, 3, 5),
    comment: random() < 0.7 ? '' : pick('Please leave it with the neighbour', `Call ${Math.floor(random() * 1e7)}`),
  }));
}

/** The rows, with a column changed in every `nth`. */
export const changed = (rows: Rows, column: string, change: (cell) => string | number, nth = 1): Rows =>
  rows.map((row, at) => (at % nth === nth - 1 ? { ...row, [column]: change(row[column]) } : row));

export async function taskOf(files, sample: Rows, { ignores = [], compared = {}, privacy = false } = {}) {
  const names = Object.keys(sample[0]);
  const read = (rows: Rows, settings = {}) => {
    const text = [names, ...rows.map((row) => names.map((name) => String(row[name])))].map(csvLine).join('');
    return readInput({ path: files.file('data.csv', text), name: 'data.csv' }, { scratch: files.root, ...settings });
  };
  const contract = contractOf((await read(sample)).table, { name: 'data.csv' });
  for (const column of contract.columns) column.unused = ignores.includes(column.name);
  const comparisons = Object.entries(compared).flatMap(([column, values]) =>
    values.map((value) => ({ column, value })),
  );
  const source = JSON.stringify(compared);
  const task = { inputs: {}, outputs: {}, contracts: { data: contract }, source, privacy, baseline: undefined };
  const judge = async (rows: Rows, watch = new Watch(task)) => {
    const { anomalies = [], drift } = await read(rows, { contract, watcher: watch.table('data') });
    if (drift) throw new Error(drift);
    return anomalies;
  };
  const accept = async (rows: Rows, how = 'accepted') => {
    const watch = how === 'accepted' ? new Watch(task, { data: { compared: comparisons } }) : new Watch(task);
    await judge(rows, watch);
    task.baseline = widen(task.baseline, watch.seen(), how);
  };
  await accept(sample);
  const kinds = async (rows: Rows) =>
    (await judge(rows)).map(({ kind, column }) => (column ? `${kind} ${column}` : kind));
  return { task, judge, kinds, accept };
}
