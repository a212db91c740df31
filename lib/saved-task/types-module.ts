// task.ts: a saved task's inputs and outputs as TypeScript types.
import type { Field, Fields, TypeName } from '../../common/contracts/values.js';

type Schema = Record<string, unknown>;

const RESULTS: Record<TypeName, string> = {
  str: 'string',
  int: 'number',
  bigint: 'bigint',
  float: 'number',
  bool: 'boolean',
  datetime: 'Date',
  timedelta: 'number',
  file: 'StoredFile',
  dir: 'StoredDir',
  json: 'unknown',
};
const ARGUMENTS = { ...RESULTS, datetime: 'Date | string', file: 'FileInput', dir: 'string | StoredDir' };
const PLAIN = new Map(
  Object.entries({ string: 'string', number: 'number', integer: 'number', boolean: 'boolean', null: 'null' }),
);

const union = (types: string[]): string => [...new Set(types)].join(' | ') || 'never';

function objectType({ properties = {}, required, additionalProperties: others }: Schema): string {
  const members = Object.entries(properties as Schema).map(([name, schema]) => {
    const optional = Array.isArray(required) && required.includes(name) ? '' : '?';
    return `${JSON.stringify(name)}${optional}: ${jsonType(schema)}`;
  });
  return members.length > 0 ? `{ ${members.join('; ')} }` : `Record<string, ${jsonType(others)}>`;
}

/** Written here because the libraries for this bring a formatter and a compiler along. What it cannot say is unknown. */
function jsonType(given: unknown): string {
  if (!given || typeof given !== 'object') return 'unknown';
  const schema = given as Schema;
  const { type, prefixItems, items } = schema;
  const choices = schema.anyOf ?? schema.oneOf;
  if ('const' in schema) return JSON.stringify(schema.const);
  if (Array.isArray(schema.enum)) return union(schema.enum.map((value) => JSON.stringify(value)));
  if (Array.isArray(choices)) return union(choices.map(jsonType));
  if (Array.isArray(type)) return union(type.map((one) => jsonType({ ...schema, type: one })));
  if (type === 'object') return objectType(schema);
  if (type !== 'array') return PLAIN.get(String(type)) ?? 'unknown';
  if (!Array.isArray(prefixItems)) return `Array<${jsonType(items)}>`;
  return `[${[...prefixItems.map(jsonType), ...(items ? [`...Array<${jsonType(items)}>`] : [])].join(', ')}]`;
}

function typeOf(fields: Fields, names: Record<TypeName, string>): string {
  const member = ([name, { type, schema, description, default: fallback }]: [string, Field]): string => {
    const note = [description, fallback !== undefined && `@default ${JSON.stringify(fallback)}`].filter(Boolean);
    const comment = note.length > 0 ? `  /** ${note.join(' ').replace(/\s+/g, ' ').replaceAll('*/', '* /')} */\n` : '';
    return `${comment}  ${name}${fallback === undefined ? '' : '?'}: ${schema ? jsonType(schema) : names[type]};\n`;
  };
  const members = Object.entries(fields).map(member);
  return members.length > 0 ? `{\n${members.join('')}}` : 'Record<string, never>';
}

export function typesModule({ inputs, outputs }: { inputs: Fields; outputs: Fields }): string {
  const kinds = (fields: Fields, kind: TypeName): boolean => Object.values(fields).some(({ type }) => type === kind);
  const imports = [
    'AutoCoder',
    kinds(inputs, 'file') && 'FileInput',
    'SavedTask',
    (kinds(inputs, 'dir') || kinds(outputs, 'dir')) && 'StoredDir',
    kinds(outputs, 'file') && 'StoredFile',
    'TaskOptions',
  ];
  return `// The types of the task in this folder. \`autocoder check\` writes this file from task.json.
import type { ${imports.filter(Boolean).join(', ')} } from 'temporal-autocoder';

export type Inputs = ${typeOf(inputs, ARGUMENTS)};

export type Outputs = ${typeOf(outputs, RESULTS)};

/** Opens the task with its types. \`folder\` is the path of this folder, which compiled code cannot find by itself. */
export function load(coder: AutoCoder, folder: string, options?: TaskOptions): Promise<SavedTask<Inputs, Outputs>> {
  return coder.load<Inputs, Outputs>(folder, options);
}
`;
}
