// How a baseline keeps values and numbers: readable where that is harmless, and otherwise as short hashes.
import { createHash } from 'node:crypto';
import type { Figure } from '../../common/contracts/baseline.js';

/** It starts with a letter after `#`, so that no search for a number finds it by accident. */
export function hashValue(column: string, value: string): string {
  const digest = createHash('sha256').update(`${column}\0${value}`).digest();
  return `#${String.fromCharCode(...digest.subarray(0, 10).map((byte) => 97 + (byte % 26)))}`;
}

export const isHash = (key: string): boolean => key.startsWith('#');

/** A short label, and not a sentence, an address or a code. */
export function isLabel(value: string): boolean {
  return (
    value.length <= 32 &&
    /^[\p{L}\p{N}<>-]/u.test(value) &&
    !/@|:\/\/|(\d\D*){3}/.test(value) &&
    value.split(' ').length <= 4
  );
}

const DECADES = 40;
let decades: Map<string, number> | undefined;

export function seal(value: number, privacy: boolean): Figure {
  if (!privacy) return value;
  const decade = Math.max(-DECADES, Math.min(DECADES, Math.floor(Math.log10(Math.abs(value)))));
  return hashValue('', `${Math.sign(value)}e${decade}`);
}

/** A sealed number comes back as the middle of its decade, so it is right within this factor. */
export const SEALED_ERROR = 3.34;

export function unseal(figure: Figure): number {
  if (typeof figure === 'number') return figure;
  if (!decades) {
    const sizes = Array.from({ length: 2 * DECADES + 1 }, (_, at) => 3 * 10 ** (at - DECADES));
    decades = new Map([...sizes, ...sizes.map((size) => -size)].map((value) => [seal(value, true) as string, value]));
  }
  return decades.get(figure) ?? 0;
}

/** The least and the greatest that a figure may stand for. */
export function boundsOf(figure: Figure): [number, number] {
  const value = unseal(figure);
  if (typeof figure === 'number') return [value, value];
  return value < 0 ? [value * SEALED_ERROR, value / 3] : [value / 3, value * SEALED_ERROR];
}

/** The lesser or greater of two figures, in the form that it came in. */
export const lesser = (a: Figure, b: Figure): Figure => (unseal(b) < unseal(a) ? b : a);
export const greater = (a: Figure, b: Figure): Figure => (unseal(b) > unseal(a) ? b : a);
