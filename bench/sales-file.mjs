// Made-up sales files of any size, the same in every run.
import { closeSync, openSync, writeSync } from 'node:fs';
import { below } from './support/random.mjs';

const HEADER = ['id', 'date', 'region', 'product', 'units', 'price', 'note', 'paid'];

const two = (value) => String(value).padStart(2, '0');
const hex = (digits) =>
  below(16 ** digits)
    .toString(16)
    .padStart(digits, '0');
const DOLLARS = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });

/** Each changes the cells of a row. */
const STYLES = {
  money(cells) {
    cells[5] = `"${DOLLARS.format(3 * cells[5])}"`;
  },
  ids(cells) {
    cells[0] = `${hex(4)}${hex(4)}-${hex(4)}-${hex(4)}-${hex(4)}-${hex(6)}${hex(6)}`;
    cells[1] += `T${two(below(24))}:${two(below(60))}:${two(below(60))}.${100 + below(900)}Z`;
  },
  quoted(cells) {
    cells[6] = `${['plain words', 'said ""no"", twice', 'two\nlines', 'Müller, née Roth'][below(4)]} ${below(1e6)}`;
    for (const [at, cell] of cells.entries()) cells[at] = `"${cell}"`;
  },
};

function line(id, european, style) {
  const [month, day, price] = [`0${1 + below(9)}`, 10 + below(18), (below(100_000) / 100).toFixed(2)];
  const cells = [
    id,
    european ? `${day}.${month}.2024` : `2024-${month}-${day}`,
    ['North', 'South', 'East', 'West'][below(4)],
    `P${below(5000)}`,
    below(100),
    european ? price.replace('.', ',') : price,
    `"note, ${below(1_000_000)}"`,
    below(2) === 0,
  ];
  STYLES[style]?.(cells);
  return cells.join(european ? ';' : ',');
}

export function writeSales(
  path,
  { bytes = Infinity, rows = Infinity, european = false, style, end = european ? '\r\n' : '\n' },
) {
  const file = openSync(path, 'w');
  let size = writeSync(file, HEADER.join(european ? ';' : ',') + end);
  for (let id = 0; size < bytes && id < rows; id += 200)
    size += writeSync(file, Array.from({ length: 200 }, (_, at) => line(id + at, european, style) + end).join(''));
  closeSync(file);
  return path;
}
