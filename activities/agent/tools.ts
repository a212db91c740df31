// The four tools, as the model is told of them and as its calls are read.
import { z } from 'zod';
import { messageOf } from '../../common/errors.js';
import { isObject, parseJson } from '../../common/json.js';
import { validate } from '../../common/validate.js';
import type { ModelRequest, ToolCall } from '../../lib/model/index.js';
import { installerIn } from './installers.js';
import { PACKAGES, SYSTEM_PACKAGES } from './workspace.js';

const file_path = z.string().describe('A path in the workspace, such as solution.py');

const SCHEMAS = {
  Bash: z
    .object({ command: z.string().regex(/^[^\0]+$/, 'expected a command') })
    .describe('Runs a command in a fresh sandbox, in the workspace. Gives its exit code and what it printed.'),
  Read: z
    .object({
      file_path,
      offset: z.number().nullish().describe('The first line, from 1'),
      limit: z.number().nullish().describe('How many lines'),
    })
    .describe('Gives the text of a file.'),
  Write: z.object({ file_path, content: z.string() }).describe('Creates or replaces a file.'),
  Edit: z
    .object({
      file_path,
      old_string: z.string().describe('The exact text to replace'),
      new_string: z.string(),
      replace_all: z.boolean().nullish().describe('Without this, old_string must occur once'),
    })
    .describe('Replaces text in a file.'),
};

export type ToolName = keyof typeof SCHEMAS;
export type Arguments<T extends ToolName> = z.output<(typeof SCHEMAS)[T]>;
export type Use = { [T in ToolName]: { tool: T; input: Arguments<T> } }[ToolName];

const NAMES = Object.keys(SCHEMAS) as ToolName[];

/** Plain types only: several endpoints reject patterns and unions. */
export const TOOLS: NonNullable<ModelRequest['tools']> = NAMES.map((name) => {
  const { description = '', required, properties = {} } = z.toJSONSchema(SCHEMAS[name]);
  const plain = Object.entries(properties as Record<string, z.core.JSONSchema.JSONSchema>).map(([field, schema]) => [
    field,
    { type: [schema.anyOf?.[0]?.type ?? schema.type].flat()[0], description: schema.description },
  ]);
  return { name, description, parameters: { type: 'object', properties: Object.fromEntries(plain), required } };
});

export interface Reading {
  tool: ToolName | 'unknown';
  /** One short line, such as `Bash pytest -q`. */
  summary: string;
  /** What to do, or why the call is not carried out. */
  use: Use | { refusal: string };
}

function line(text: string): string {
  const flat = text.trim().replace(/[\s\p{Cc}]+/gu, ' ');
  return flat.length > 80 ? `${flat.slice(0, 79)}…` : flat;
}

export function readCall({ name, arguments: text }: ToolCall): Reading {
  const tool = NAMES.find((known) => known.toLowerCase() === name.toLowerCase());
  if (!tool) {
    const refusal = `There is no tool ${JSON.stringify(line(name))}. The tools are ${NAMES.join(', ')}.`;
    return { tool: 'unknown', summary: line(name), use: { refusal } };
  }
  const given = parseJson(text);
  if (!isObject(given)) {
    const refusal = 'The arguments are not a JSON object. If your reply was cut off, write less in one call.';
    return { tool, summary: tool, use: { refusal } };
  }
  const input = { file_path: given.path, ...given };
  const subject = tool === 'Bash' ? given.command : input.file_path;
  const summary = line(`${tool} ${typeof subject === 'string' ? subject : ''}`);
  try {
    const use = { tool, input: validate(SCHEMAS[tool], input, 'arguments') } as Use;
    const installer = use.tool === 'Bash' && installerIn(use.input.command);
    if (!installer) return { tool, summary, use };
    const refusal =
      `${installer} is refused: commands neither install nor download. Put PyPI packages in ${PACKAGES} and Debian ` +
      `packages in ${SYSTEM_PACKAGES}, one a line. They are installed before your next command.`;
    return { tool, summary, use: { refusal } };
  } catch (error) {
    return { tool, summary, use: { refusal: messageOf(error) } };
  }
}
