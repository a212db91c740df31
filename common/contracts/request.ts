// The input of the `generate` workflow. It is plain JSON that a person can type into the Web UI.
import { z } from 'zod';
import { environmentSchema } from './execution.js';
import { optionsSchema } from './options.js';
import { tableContractSchema } from './tables.js';
import { addressSchema, dirValueSchema, fieldSchema, fileValueSchema, nameSchema } from './values.js';

/** `"float"` is short for `{ "type": "float" }`. */
export const fieldsSchema = z.record(
  nameSchema,
  z.preprocess((field) => (typeof field === 'string' ? { type: field } : field), fieldSchema),
);

/** Content in the store, or an address that the worker fetches. */
const contentSchema = z.union([z.string().min(1), addressSchema, fileValueSchema, dirValueSchema]);

const exampleSchema = z.strictObject({
  inputs: z.record(nameSchema, z.json()).default({}),
  outputs: z.record(nameSchema, z.json()),
  tolerance: z.number().nonnegative().optional(),
  ignoreRowOrder: z.boolean().optional(),
});
export type Example = z.infer<typeof exampleSchema>;

/** What a saved task brings to its check, which gives its script as `code`, or to its refinement. */
const savedSchema = z.strictObject({
  contracts: z.record(nameSchema, tableContractSchema),
  environment: environmentSchema,
  /** For the inputs that are neither files nor folders. */
  values: z.record(nameSchema, z.json()),
  assumptions: z.array(z.string()),
  /** test_solution.py. */
  tests: z.string(),
  /** The files that a person has edited. */
  edited: z.array(z.string()),
  /** The inputs whose sample is not the file that the tests were written with. */
  otherSamples: z.array(nameSchema),
});

export const requestSchema = z
  .strictObject({
    prompt: z.string('say what the job is').trim().min(1, 'say what the job is'),
    schema: z.string().optional(),
    constraints: z.array(z.string()).default([]),
    samples: z.record(nameSchema, contentSchema).default({}),
    inputs: fieldsSchema.default({}),
    outputs: fieldsSchema.default({}),
    examples: z.array(exampleSchema).default([]),
    tests: z.string().optional(),
    docs: z.array(z.union([z.string().min(1), fileValueSchema, dirValueSchema])).default([]),
    /** A script to start from, in place of the model's first draft. */
    code: z.string().regex(/\S/, 'the script is empty').optional(),
    saved: savedSchema.optional(),
    /** The task to start from, when `prompt` ends with a change to it. */
    refines: z.strictObject({ source: z.string(), tests: z.string(), change: z.string() }).optional(),
    options: optionsSchema.prefault({}),
  })
  .superRefine((request, context) => {
    const refuse = (path: (string | number)[], message: string): void =>
      context.addIssue({ code: 'custom', path, message });
    const inputs = [...Object.keys(request.samples), ...Object.keys(request.inputs)];
    if (inputs.includes('help')) refuse(['inputs', 'help'], 'scripts keep --help for themselves; use another name');
    for (const name of Object.keys(request.samples)) {
      const type = request.inputs[name]?.type ?? 'file';
      if (type !== 'file' && type !== 'dir')
        refuse(['inputs', name], `it has a sample, so it is a file or dir, not ${type}`);
    }
    request.examples.forEach((example, index) => {
      if (Object.keys(example.outputs).length === 0)
        refuse(['examples', index, 'outputs'], 'give at least one expected output');
      for (const [side, known] of [
        ['inputs', inputs],
        ['outputs', Object.keys(request.outputs)],
      ] as const) {
        for (const name of Object.keys(example[side]).filter((name) => !known.includes(name))) {
          refuse(['examples', index, side, name], `not one of the request's ${side} (${known.join(', ') || 'none'})`);
        }
      }
    });
  });
export type Request = z.infer<typeof requestSchema>;

/** Whether the script has all the tests that it is to have. */
export function hasItsTests({ code, tests, saved, options }: Request): boolean {
  return code !== undefined && (tests !== undefined || saved !== undefined || options.skipTests);
}

/** The request that changes an existing task. */
export function refinement(request: Request, refines: NonNullable<Request['refines']>): Request {
  const prompt = `${request.prompt}\n\nThis change overrides the above: ${refines.change}`;
  return { ...request, prompt, code: undefined, refines };
}
