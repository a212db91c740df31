// Made-up sales files of any size, the same in every run.
import { closeSync, openSync, writeSync } from 'node:fs';
import { below } from './support/random.mjs';

const HEADER = ['id', 'date', 'region', 'product', 'units', 'price', 'note', 'paid'];

function line(id, european) {
  const [month, day, price] = [`0${1 + below(9)}`, 10 + below(18), (below(100_000) / 100).toFixed(2)];
  return [
    id,
    european ? `${day}.${month}.2024` : `2024-${month}-${day}`,
    ['North', 'South', 'East', 'West'][below(4)],
    `P${below(5000)}`,
    below(100),
    european ? price.replace('.', ',') : price,
    `"note, ${below(1_000_000)}"`,
    below(2) === 0,
  ].join(european ? ';' : ',');
}

export function writeSales(
  path,
  { bytes = Infinity, rows = Infinity, european = false, end = european ? '\r\n' : '\n' },
) {
  const file = openSync(path, 'w');
  let size = writeSync(file, HEADER.join(european ? ';' : ',') + end);
  for (let id = 0; size < bytes && id < rows; id += 200)
    size += writeSync(file, Array.from({ length: 200 }, (_, at) => line(id + at, european) + end).join(''));
  closeSync(file);
  return path;
}
