import { readFileSync } from 'node:fs';

export const MOODY = readFileSync(new URL('programs/moody.py', import.meta.url), 'utf8');

/** A file whose revenue is ten times its units. */
export const sales = (units: number, product = 'lamp', header = 'product,price,units') =>
  `${header}\n${product},10.0,${units}\nmarker,1.25,10\n`;
