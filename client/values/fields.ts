// Declared types and scalar values, to and from their wire form. Users' workflows import this, so it loads no zod.
import type { z } from 'zod';
import type { Field } from '../../common/contracts/values.js';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import type { FieldSpec, FieldSpecs } from '../types.js';

/** Not `instanceof`: the caller may have another copy of zod. */
function isZod(value: unknown): value is z.ZodType {
  return typeof value === 'object' && value !== null && '_zod' in value;
}

export function zodOf(spec: FieldSpec | undefined): z.ZodType | undefined {
  const type = typeof spec === 'object' && !isZod(spec) ? spec.type : spec;
  return isZod(type) ? type : undefined;
}

export function toWire(value: unknown, field: Pick<Field, 'type'>): unknown {
  if (value instanceof Date && field.type === 'datetime')
    return Number.isNaN(value.getTime()) ? value : value.toISOString();
  if (typeof value === 'bigint')
    return field.type === 'bigint' ? String(value) : field.type === 'int' ? Number(value) : value;
  return typeof value === 'number' && !Number.isFinite(value) && field.type === 'float' ? String(value) : value;
}

/** Fields in wire form, for the request's schema to check. */
export function wireFields(
  side: string,
  specs: FieldSpecs,
  toJsonSchema: (type: z.ZodType) => Record<string, unknown>,
): Record<string, unknown> {
  const describe = (name: string, spec: FieldSpec): unknown => {
    if (!spec || typeof spec !== 'object') return spec;
    const { type, ...rest } = isZod(spec) ? { type: spec } : spec;
    if (!isZod(type)) return { ...rest, type, ...('default' in rest && { default: toWire(rest.default, { type }) }) };
    try {
      const { $schema: _, ...schema } = toJsonSchema(type);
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

export function fromWire(value: unknown, field: Pick<Field, 'type'> | undefined): unknown {
  if (field?.type === 'float') return Number(value);
  if (field?.type === 'bigint') return BigInt(value as string);
  return field?.type === 'datetime' ? new Date(value as string) : value;
}
