// Requests and values in the form that our workflows take. Those validate them.
import type { Fields, Values } from '../../common/contracts/values.js';
import { messageOf } from '../../common/errors.js';
import type { AnyValues, FieldSpecs, GenerateRequest } from '../types.js';
import { fromWire, toWire, wireFields } from '../values/fields.js';
import { failure } from './child.js';

const REQUEST_KEYS: Record<keyof GenerateRequest, true> = {
  prompt: true,
  schema: true,
  constraints: true,
  samples: true,
  inputs: true,
  outputs: true,
  examples: true,
  tests: true,
  code: true,
  docs: true,
};

function mapValues(values: AnyValues, change: (value: unknown, name: string) => unknown): AnyValues {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, change(value, name)]));
}

/** The fields that `keys` names, and the others. */
export function partition(mixed: object, keys: object): [AnyValues, AnyValues] {
  const side = (wanted: boolean): AnyValues =>
    Object.fromEntries(Object.entries(mixed).filter(([key]) => Object.hasOwn(keys, key) === wanted));
  return [side(true), side(false)];
}

function addressOf(value: unknown): unknown {
  if (!value || typeof value !== 'object' || !('path' in value)) return value;
  const { path, ...read } = value;
  return { address: path, read };
}

/** A value with no field is a sample's. */
export function encodeValues(fields: Fields, values: AnyValues = {}): AnyValues {
  return mapValues(values, (value, name) => {
    const field = fields[name] ?? { type: 'file' };
    return field.type === 'file' ? addressOf(value) : toWire(value, field);
  });
}

export function decodeValues(fields: Fields, values: Values): AnyValues {
  return mapValues(values, (value, name) => fromWire(value, fields[name]));
}

/** Only the caller's own copy of zod is in the bundle. */
function fieldsOf(side: string, specs: unknown = {}): Fields {
  try {
    const described = wireFields(side, specs as FieldSpecs, (type) => type.toJSONSchema({ io: 'input' }));
    return mapValues(described, (field) => (typeof field === 'string' ? { type: field } : field)) as Fields;
  } catch (error) {
    throw failure('bad_input', messageOf(error));
  }
}

/** Whatever is not part of the request is an option. */
export function encodeRequest(mixed: object): {
  inputs: Fields;
  outputs: Fields;
  samples: AnyValues;
  options: AnyValues;
} {
  const [request, options] = partition(mixed, REQUEST_KEYS);
  const inputs = fieldsOf('inputs', request.inputs);
  const outputs = fieldsOf('outputs', request.outputs);
  const { samples, examples } = request as Partial<GenerateRequest>;
  const encoded = examples?.map((example) => ({
    ...example,
    inputs: encodeValues(inputs, example.inputs),
    outputs: encodeValues(outputs, example.outputs),
  }));
  const wire = { ...request, examples: encoded };
  return { ...wire, samples: encodeValues({}, samples), inputs, outputs, options };
}
