// Strict in what we ask for, lenient in what we read.
import { z } from 'zod';
import { isObject } from '../../common/json.js';

export type JsonSchema = {
  type?: string | string[];
  description?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: unknown;
  items?: JsonSchema;
  enum?: unknown[];
  const?: unknown;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  [keyword: string]: unknown;
};

/** Some endpoints reject these, so they are said in words, and zod enforces them. */
const BOUNDS = [
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'minItems',
  'maxItems',
  'maxLength',
  'pattern',
];

/** The JSON Schema of what `schema` accepts, with no references. */
export function describeSchema(schema: z.ZodType): JsonSchema {
  const { $defs, ...root } = z.toJSONSchema(schema, { io: 'input', cycles: 'throw' });
  const inline = (_: string, item: unknown): unknown => {
    if (!isObject(item) || typeof item.$ref !== 'string') return item;
    const { $ref, ...own } = item;
    return { ...$defs?.[$ref.replace('#/$defs/', '')], ...own };
  };
  const described = JSON.parse(JSON.stringify(root, inline)) as JsonSchema;
  if (described.type !== 'object') throw new TypeError('The schema of a reply must be an object.');
  return described;
}

/** Every field required, none extra, no bounds. An optional field becomes one that may be null. */
export function toStrict(schema: JsonSchema): JsonSchema {
  const bounds = BOUNDS.filter((name) => name in schema && Math.abs(Number(schema[name])) !== Number.MAX_SAFE_INTEGER);
  const description = [schema.description, ...bounds.map((name) => `(${name}: ${schema[name]})`)]
    .filter(Boolean)
    .join(' ');
  return { ...strictShape(schema), ...(description && { description }) };
}

function strictShape(schema: JsonSchema): JsonSchema {
  const choices = choicesOf(schema);
  if (choices.length > 1) return { anyOf: choices.map(toStrict) };
  const { type, properties, required = [], items } = schema;
  if (type === 'array' && items) return { type, items: toStrict(items) };
  if (type === 'object' && properties) {
    const fields = Object.entries(properties).map(([name, field]) => {
      const staysAsItIs = required.includes(name) || allows(field, 'null') || field.type === 'array';
      return [name, toStrict(staysAsItIs ? field : { anyOf: [field, { type: 'null' }] })];
    });
    return {
      type,
      properties: Object.fromEntries(fields),
      required: Object.keys(properties),
      additionalProperties: false,
    };
  }
  if (!type || type === 'array' || type === 'object') {
    throw new TypeError(
      'The schema of a reply cannot hold a record, a tuple or a value of any type. Use a list or JSON text.',
    );
  }
  const values = 'const' in schema ? [schema.const] : schema.enum;
  return { type, ...(values && { enum: values }) };
}

/** Mends what changes no meaning: extra keys, a missing empty list or null, a null for an optional, an enum's case. */
export function normalize(value: unknown, schema: JsonSchema): unknown {
  const fitting = choicesOf(schema).filter((choice) => fits(value, choice));
  const [only] = fitting;
  if (!only || fitting.length > 1) return value;
  const { items, properties, required = [] } = only;
  if (Array.isArray(value)) return items ? value.map((item) => normalize(item, items)) : value;
  if (typeof value === 'string') return only.enum?.find((choice) => choice === value) ?? sameWord(value, only) ?? value;
  if (!isObject(value) || !properties) return value;
  const entries = Object.entries(properties).flatMap(([name, field]) => {
    const given = value[name];
    if (given !== undefined && given !== null) return [[name, normalize(given, field)]];
    if (allows(field, 'null') && (given === null || required.includes(name))) return [[name, null]];
    return required.includes(name) && field.type === 'array' ? [[name, []]] : [];
  });
  return Object.fromEntries(entries);
}

function sameWord(value: string, schema: JsonSchema): unknown {
  return schema.enum?.find((choice) => String(choice).toLowerCase() === value.trim().toLowerCase());
}

function fits(value: unknown, { type, properties = {} }: JsonSchema): boolean {
  if (!isObject(value)) return type === (Array.isArray(value) ? 'array' : typeof value);
  const tags = Object.entries(properties).filter(([, field]) => 'const' in field);
  return type === 'object' && tags.every(([name, field]) => value[name] === field.const);
}

function allows(schema: JsonSchema, type: string): boolean {
  return choicesOf(schema).some((choice) => choice.type === type);
}

function choicesOf(schema: JsonSchema): JsonSchema[] {
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return choices.flatMap(choicesOf);
  return Array.isArray(schema.type) ? schema.type.map((type) => ({ type })) : [schema];
}
