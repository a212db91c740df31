export interface Schema {
  type?: string;
  properties?: Record<string, Schema>;
  items?: Schema;
  enum?: unknown[];
  anyOf?: Schema[];
}

const BLANKS: Record<string, unknown> = {
  string: '',
  boolean: false,
  number: 0,
  integer: 0,
  null: null,
  array: [],
  object: {},
};

/** Gives each missing field the plainest value that its schema allows. What is there stays, right or wrong. */
export function fillFromSchema(value: unknown, schema: Schema): unknown {
  const { anyOf, items, properties, type = 'null' } = schema;
  if (anyOf) {
    const choice = anyOf.find((option) => fits(value, option)) ?? anyOf[0];
    return choice ? fillFromSchema(value, choice) : value;
  }
  const given = value === undefined ? (schema.enum?.[0] ?? BLANKS[type]) : value;
  if (Array.isArray(given)) return items ? given.map((item) => fillFromSchema(item, items)) : given;
  if (!properties || typeof given !== 'object' || given === null) return given;
  const fields = Object.entries(properties).map(([name, field]) => [
    name,
    fillFromSchema(Reflect.get(given, name), field),
  ]);
  return { ...given, ...Object.fromEntries(fields) };
}

function fits(value: unknown, { type, properties = {} }: Schema): boolean {
  if (value === undefined || value === null) return type === 'null';
  if (Array.isArray(value)) return type === 'array';
  if (typeof value !== 'object') return type === typeof value;
  const agrees = ([name, item]: [string, unknown]): boolean => properties[name]?.enum?.includes(item) ?? true;
  return type === 'object' && Object.entries(value).every(agrees);
}
