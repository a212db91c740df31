// Values other than files and folders, as they are typed on a command line or sent as JSON.
import { z } from 'zod';
import { AutoCoderError } from '../errors.js';
import { validate } from '../validate.js';
import { SECONDS } from './units.js';
import type { Field, Json } from './values.js';

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DATETIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const NOT_FINITE = new Map([
  ['nan', 'NaN'],
  ['inf', 'Infinity'],
  ['infinity', 'Infinity'],
  ['-inf', '-Infinity'],
  ['-infinity', '-Infinity'],
]);

const EXPECTED: Record<string, string> = {
  str: 'a string',
  int: 'a whole number',
  bigint: 'a whole number, as a bigint or as digits',
  float: 'a number',
  bool: 'true or false',
  datetime: 'a date and time, such as 2024-03-01T09:30:00Z',
  timedelta: 'a number of seconds',
  json: 'JSON',
};

function wrong(what: string, field: Field, value: unknown): AutoCoderError {
  const shown = typeof value === 'string' ? JSON.stringify(value) : String(value);
  return new AutoCoderError('bad_input', `${what} must be ${EXPECTED[field.type]}, but is ${shown.slice(0, 80)}.`);
}

function isDatetime(value: string): boolean {
  const [, day, time = '00:00', zone = 'Z'] = DATETIME.exec(value) ?? [];
  if (!day || Number.isNaN(Date.parse(`${day}T${time}${zone}`))) return false;
  // Date.parse rolls 30 February over into March.
  return new Date(day).toISOString().startsWith(day);
}

/** Checks a wire value against its field. `what` names it in the error, as in `Input "limit"`. */
export function checkScalar(what: string, field: Field, value: unknown): Json {
  if (field.type === 'json') {
    const json = validate(z.json(), value, what.toLowerCase());
    if (field.schema) validate(z.fromJSONSchema(field.schema), json, what.toLowerCase());
    return json;
  }
  if (field.type === 'int' && Number.isInteger(value) && !Number.isSafeInteger(value)) {
    throw new AutoCoderError('bad_input', `${what} is past 2^53, where an int loses digits. Declare it as bigint.`);
  }
  if (field.type === 'bigint' && Number.isSafeInteger(value)) return String(value);
  const fits: Record<string, boolean> = {
    str: typeof value === 'string',
    int: Number.isSafeInteger(value),
    bigint: typeof value === 'string' && INTEGER.test(value),
    float: Number.isFinite(value) || [...NOT_FINITE.values()].includes(value as string),
    bool: typeof value === 'boolean',
    datetime: field.type === 'datetime' && typeof value === 'string' && isDatetime(value),
    timedelta: Number.isFinite(value),
  };
  if (!fits[field.type]) throw wrong(what, field, value);
  return value as Json;
}

/** Reads a value from text, as in `--input limit=5`. */
export function parseScalar(what: string, field: Field, text: string): Json {
  const word = text.trim().toLowerCase();
  const read = (): unknown => {
    switch (field.type) {
      case 'int':
        return INTEGER.test(word) ? Number(word) : text;
      case 'float':
        return DECIMAL.test(word) ? Number(word) : (NOT_FINITE.get(word) ?? text);
      case 'bool':
        return /^(true|yes|1)$/.test(word) || (/^(false|no|0)$/.test(word) ? false : text);
      case 'timedelta': {
        const [, amount = '', unit = 's'] = /^(.*?) ?(ms|s|m|h|d)?$/.exec(word) ?? [];
        return DECIMAL.test(amount) ? Number(amount) * (SECONDS[unit] ?? 1) : text;
      }
      case 'json':
        try {
          return JSON.parse(text);
        } catch {
          throw wrong(what, field, text);
        }
      default:
        return field.type === 'str' ? text : text.trim();
    }
  };
  return checkScalar(what, field, read());
}

export function isContent(field: Field): field is Field & { type: 'file' | 'dir' } {
  return field.type === 'file' || field.type === 'dir';
}
