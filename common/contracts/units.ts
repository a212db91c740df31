import { z } from 'zod';

const BYTES: Record<string, number> = {
  k: 1e3,
  K: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
  Ti: 2 ** 40,
};
export const SECONDS: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86_400 };

/** A positive number, or a number and one of `units` as text. */
function quantity(units: Record<string, number>, example: string): z.ZodType<number, number | string> {
  return z.union([z.number(), z.string()], `expected ${example}`).transform((value, context) => {
    const [, digits, unit] = /^(\d+(?:\.\d+)?) ?([A-Za-z]*)$/.exec(String(value)) ?? [];
    const amount = Number(digits) * (unit ? (units[unit] ?? Number.NaN) : 1);
    if (!(amount > 0))
      context.addIssue({ code: 'custom', message: `expected ${example}, got ${JSON.stringify(value)}` });
    return amount;
  });
}

export const bytesSchema = quantity(BYTES, 'a size such as "512Mi" or "2Gi"');
export const secondsSchema = quantity(SECONDS, 'a number of seconds, or a time such as "90s" or "10m"');
export const coresSchema = quantity({ m: 0.001 }, 'a number of cores, such as 2 or "500m"');
