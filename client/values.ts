// Between JavaScript values and their wire form.

import { z } from 'zod';
import { checkScalar, isContent } from '../common/contracts/scalars.js';
import type { TableContract } from '../common/contracts/tables.js';
import type { DirValue, Field, Fields, FileValue, Json, Value, Values } from '../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../common/errors.js';
import type { Store } from '../lib/store/index.js';
import { StoredDir, StoredFile } from './stored.js';
import type { AnyValues, FieldSpec, FieldSpecs } from './types.js';
import { upload } from './upload.js';

/** Not `instanceof`: the caller may have another copy of zod. */
function isZod(value: unknown): value is z.ZodType {
  return typeof value === 'object' && value !== null && '_zod' in value;
}

export function zodOf(spec: FieldSpec | undefined): z.ZodType | undefined {
  const type = typeof spec === 'object' && !isZod(spec) ? spec.type : spec;
  return isZod(type) ? type : undefined;
}

function toWire(value: unknown, field: Pick<Field, 'type'>): unknown {
  if (value instanceof Date && field.type === 'datetime')
    return Number.isNaN(value.getTime()) ? value : value.toISOString();
  if (typeof value === 'bigint')
    return field.type === 'bigint' ? String(value) : field.type === 'int' ? Number(value) : value;
  return typeof value === 'number' && !Number.isFinite(value) && field.type === 'float' ? String(value) : value;
}

/** Fields in wire form, for the request's schema to check. */
export function describeFields(side: string, specs: FieldSpecs): Record<string, unknown> {
  const describe = (name: string, spec: FieldSpec): unknown => {
    if (!spec || typeof spec !== 'object') return spec;
    const { type, ...rest } = isZod(spec) ? { type: spec } : spec;
    if (!isZod(type)) return { ...rest, type, ...('default' in rest && { default: toWire(rest.default, { type }) }) };
    try {
      const { $schema: _, ...schema } = z.toJSONSchema(type, { io: 'input' });
      return { ...rest, type: 'json', schema };
    } catch (error) {
      throw new AutoCoderError(
        'bad_input',
        `${side}.${name}: the zod schema must describe plain JSON. ${messageOf(error)}.`,
      );
    }
  };
  return Object.fromEntries(Object.entries(specs).map(([name, spec]) => [name, describe(name, spec)]));
}

/** Checks values against their fields, and uploads the files among them. `noun` is `Input`, say. */
export async function encodeValues(
  store: Store,
  noun: string,
  fields: Fields,
  values: AnyValues,
  contracts: Record<string, TableContract> = {},
): Promise<Values> {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  const encoded = given.map(async ([name, value]) => {
    const what = `${noun} "${name}"`;
    const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (!field)
      throw new AutoCoderError(
        'bad_input',
        `${what} is not one of: ${Object.keys(fields).join(', ') || '(there are none)'}.`,
      );
    return [
      name,
      isContent(field)
        ? await upload(store, what, name, value, { type: field.type, read: field.read, isTable: name in contracts })
        : checkScalar(what, field, toWire(value, field)),
    ];
  });
  return Object.fromEntries(await Promise.all(encoded));
}

function decodeValue(store: Store, field: Field, value: Value): unknown {
  switch (field.type) {
    case 'float':
      return Number(value);
    case 'bigint':
      return BigInt(value as string);
    case 'datetime':
      return new Date(value as string);
    case 'file':
      return new StoredFile(store, value as FileValue);
    case 'dir':
      return new StoredDir(store, value as DirValue);
    default:
      return value as Json;
  }
}

/** `specs` are the caller's own declarations, whose zod schemas may refine or transform a value. */
export function decodeValues(store: Store, fields: Fields, values: Values, specs: FieldSpecs = {}): AnyValues {
  const decoded = Object.entries(fields).flatMap(([name, field]) => {
    const value = values[name];
    if (value === undefined) return [];
    const parsed = zodOf(specs[name])?.safeParse(value);
    if (parsed?.error)
      throw new AutoCoderError('failed', `Output "${name}" does not meet its schema: ${z.prettifyError(parsed.error)}`);
    return [[name, parsed ? parsed.data : decodeValue(store, field, value)]];
  });
  return Object.fromEntries(decoded);
}
