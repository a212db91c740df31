// Reads the text of an output. The `run_solution` fixture reads the same spellings, in the harness's values.py.
import { z } from 'zod';
import type { Field, Json, TypeName } from '../../../common/contracts/values.js';
import { messageOf } from '../../../common/errors.js';

export type Parsed = { value: Json } | { problem: string };
export type TextType = Exclude<TypeName, 'file' | 'dir'>;

const INTEGER = /^([+-]?\d+)(?:\.0*)?$/;
const FLOAT = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DATETIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/i;
/** As `str()` writes a timedelta, from the standard library or from pandas. */
const CLOCK = /^(?:(-?\d+) days?,? \+?)?(\d+):(\d\d):(\d\d(?:\.\d+)?)$/;
const PERIOD = /^P(?=.*\d)(?:(-?\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;

const SCALARS: Record<Exclude<TextType, 'str' | 'json'>, [read: (text: string) => Json | undefined, form: string]> = {
  int: [(text) => (INTEGER.test(text) ? Number(text) || 0 : undefined), 'a whole number, such as 42'],
  bigint: [readBigint, 'a whole number with all its digits, such as 42'],
  float: [readFloat, 'a plain number, such as 12.5, nan or inf'],
  bool: [(text) => (/^(true|false|1|0)$/i.test(text) ? /^[t1]/i.test(text) : undefined), 'true or false'],
  datetime: [readDatetime, 'an ISO 8601 date and time, such as 2025-03-01T09:30:00+00:00'],
  timedelta: [readTimedelta, 'a number of seconds, such as 90.5'],
};

/** The problem completes a sentence that starts with the output's name. */
export function parseValue(text: string, type: TextType, schema?: Field['schema']): Parsed {
  if (type === 'str') return { value: text.endsWith('\n') ? text.slice(0, -1) : text };
  const trimmed = text.trim();
  if (type === 'json') return parseJson(trimmed, schema);
  const [read, form] = SCALARS[type];
  const value = trimmed.length > 100_000 ? undefined : read(trimmed);
  if (value === undefined) return { problem: `must hold only ${form}, but ${quote(trimmed)}.` };
  if (type === 'int' && !Number.isSafeInteger(value)) {
    return { problem: `${quote(trimmed)}, which is past 2^53 and would lose digits. Declare the output as bigint.` };
  }
  return { value };
}

function quote(text: string): string {
  return text ? `holds ${JSON.stringify(text.slice(0, 200))}${text.length > 200 ? '…' : ''}` : 'is empty';
}

function readBigint(text: string): string | undefined {
  const digits = INTEGER.exec(text)?.[1];
  return digits && BigInt(digits).toString();
}

function readFloat(text: string): number | string | undefined {
  if (/^[+-]?nan$/i.test(text)) return 'NaN';
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? '-Infinity' : 'Infinity';
  if (!FLOAT.test(text)) return undefined;
  return Number.isFinite(Number(text)) ? Number(text) : String(Number(text));
}

/** In UTC, with milliseconds, or microseconds where it has them. */
function readDatetime(text: string): string | undefined {
  const [, day, clock = '00:00', seconds = '00', fraction = '', hours = '+00', minutes = '00'] =
    DATETIME.exec(text) ?? [];
  const local = `${day}T${clock}:${seconds}`;
  const instant = new Date(`${local}${hours}:${minutes}`);
  // Date would take 30 February for a day in March.
  if (Number.isNaN(instant.getTime()) || !new Date(`${local}Z`).toISOString().startsWith(local)) return undefined;
  return instant.toISOString().replace(/000Z$/, `${fraction.padEnd(6, '0').slice(0, 6).replace(/000$/, '')}Z`);
}

function readTimedelta(text: string): number | undefined {
  if (FLOAT.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  const parts = (CLOCK.exec(text) ?? PERIOD.exec(text))?.slice(1).map((part) => Number(part ?? 0));
  if (!parts) return undefined;
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = parts;
  return Number((days * 86_400 + hours * 3600 + minutes * 60 + seconds).toFixed(6));
}

function parseJson(text: string, schema: Field['schema']): Parsed {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch (error) {
    const hint = /\b(NaN|Infinity)\b/.test(text) ? 'JSON has no NaN or Infinity: write null.' : 'Use json.dump.';
    return { problem: `is not valid JSON (${messageOf(error)}). ${hint}` };
  }
  const inexact = inexactNumber(text);
  if (inexact)
    return { problem: `holds the number ${inexact}, which is past 2^53 and would lose digits. Write it as a string.` };
  const issues = schema ? (validatorFor(schema).safeParse(value).error?.issues ?? []) : [];
  if (issues.length === 0) return { value };
  const listed = issues.slice(0, 5).map((issue) => `${issue.path.join('.') || 'the value'}: ${issue.message}`);
  return { problem: `does not meet its schema. ${listed.join('; ')}` };
}

/** The first number in a JSON text that JavaScript cannot hold. */
function inexactNumber(json: string): string | undefined {
  if (!/\d{16}|e\+?\d{3}/i.test(json)) return undefined;
  for (const [token] of json.replace(/\\./g, '').matchAll(/"[^"]*"|-?\d[\d.eE+-]*/g)) {
    const exact = /^-?\d+$/.test(token) ? Number.isSafeInteger : Number.isFinite;
    if (!token.startsWith('"') && !exact(Number(token))) return token.slice(0, 40);
  }
  return undefined;
}

const validators = new WeakMap<object, z.ZodType>();

function validatorFor(schema: NonNullable<Field['schema']>): z.ZodType {
  const validator = validators.get(schema) ?? z.fromJSONSchema(schema);
  validators.set(schema, validator);
  return validator;
}
