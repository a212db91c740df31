// Between JavaScript values and their wire form.

import { z } from 'zod';
import { checkScalar, isContent } from '../../common/contracts/scalars.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { DirValue, Field, Fields, FileValue, Value, Values } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import type { Store } from '../../lib/store/index.js';
import type { AnyValues, FieldSpecs } from '../types.js';
import { fromWire, toWire, wireFields, zodOf } from './fields.js';
import { StoredDir, StoredFile } from './stored.js';
import { upload } from './upload.js';

export function describeFields(side: string, specs: FieldSpecs): Record<string, unknown> {
  return wireFields(side, specs, (type) => z.toJSONSchema(type, { io: 'input' }));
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
  if (field.type === 'file') return new StoredFile(store, value as FileValue);
  return field.type === 'dir' ? new StoredDir(store, value as DirValue) : fromWire(value, field);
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
