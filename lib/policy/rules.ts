import type { z } from 'zod';
import { AutoCoderError } from '../../common/errors.js';
import { invalidSetting, listSetting, parseSetting, type Variables } from '../../common/settings.js';

/** Reads a worker's settings. Where one is missing, a trusted worker allows everything and a shared one does not. */
export class Rules {
  constructor(
    readonly variables: Variables,
    readonly trusted: boolean,
  ) {}

  /** The entries of a list, or `any` for `*`. The word `none` makes an empty list. */
  list(setting: string): string[] | 'any' {
    const entries = listSetting(this.variables, setting);
    if (entries ? entries.includes('*') : this.trusted) return 'any';
    return entries?.filter((entry) => entry !== 'none') ?? [];
  }

  allows(setting: string, matches: (entry: string) => boolean): boolean {
    const entries = this.list(setting);
    return entries === 'any' || entries.some(matches);
  }

  flag(setting: string): boolean {
    const value = this.variables[setting]?.toLowerCase();
    if (!value) return this.trusted;
    if (!['true', '1', 'false', '0'].includes(value)) throw invalidSetting(setting, 'expected true or false');
    return value === 'true' || value === '1';
  }

  ceiling(setting: string, schema: z.ZodType<number, number | string>, shared: string): number {
    const value = this.variables[setting];
    if (!value && this.trusted) return Number.POSITIVE_INFINITY;
    return parseSetting(setting, schema, value || shared);
  }
}

export function refusal(what: string, cure: string): AutoCoderError {
  return new AutoCoderError('bad_input', `This worker does not allow ${what}. Its operator can ${cure}.`);
}
