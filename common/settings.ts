import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { z } from 'zod';
import { AutoCoderError } from './errors.js';

/** Environment variables. Modules take them as a value, so that tests and runs can bring their own. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** The settings that clients and workers share. A module reads its own from `variables`. */
export interface Settings {
  /** Local state: `AUTOCODER_HOME`, by default `~/.autocoder`. */
  home: string;
  /** Programs and environments, all of which can be made again: `AUTOCODER_CACHE`, by default `cache` in home. */
  cache: string;
  /** A folder or an `s3://bucket/prefix` address: `AUTOCODER_STORE`, by default `store` in home. */
  store: string;
  /** `AUTOCODER_TASK_QUEUE`, by default `autocoder`. */
  taskQueue: string;
  variables: Variables;
}

export function readSettings(variables: Variables = process.env): Settings {
  const home = resolve(variables.AUTOCODER_HOME || join(homedir(), '.autocoder'));
  const store = variables.AUTOCODER_STORE || join(home, 'store');
  return {
    home,
    cache: resolve(variables.AUTOCODER_CACHE || join(home, 'cache')),
    store: store.startsWith('s3://') ? store : resolve(store),
    taskQueue: variables.AUTOCODER_TASK_QUEUE || 'autocoder',
    variables: { ...variables },
  };
}

/** A setting that holds a comma-separated list; undefined when it is not set. */
export function listSetting(variables: Variables, name: string): string[] | undefined {
  const items = (variables[name] ?? '').split(',').map((item) => item.trim());
  return variables[name] ? items.filter(Boolean) : undefined;
}

export function invalidSetting(name: string, problem: string): AutoCoderError {
  return new AutoCoderError('setup', `Invalid ${name}: ${problem}.`);
}

/** Reads `text`, which the setting `name` holds. */
export function parseSetting<T>(name: string, schema: z.ZodType<T>, text: string | undefined): T {
  const parsed = schema.safeParse(text);
  if (parsed.success) return parsed.data;
  throw invalidSetting(name, parsed.error.issues[0]?.message ?? parsed.error.message);
}

/** A setting that holds a positive number; undefined when it is not set. */
export function numberSetting(variables: Variables, name: string): number | undefined {
  if (!variables[name]) return undefined;
  const value = Number(variables[name]);
  if (!(value > 0))
    throw new AutoCoderError('setup', `${name} must be a positive number, but is "${variables[name]}".`);
  return value;
}
