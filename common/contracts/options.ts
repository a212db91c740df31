// Options with their defaults filled in. `client/options.ts` documents each one. Parsing twice changes nothing.
import { z } from 'zod';
import { bytesSchema, coresSchema, secondsSchema } from './units.js';

export const DEFAULT_NAME = 'task';

const variableName = z.string().regex(/^[A-Za-z_]\w*$/, 'expected the name of an environment variable, not its value');

export const modelOptionsSchema = z.object({
  /** Absent when none is named. The worker then chooses, by its keys and by what the endpoint serves. */
  model: z.string().min(1).optional(),
  apiKeyEnv: variableName.optional(),
  apiBase: z.url({ protocol: /^https?$/, error: 'expected an http or https address' }).optional(),
  modelParams: z.record(z.string(), z.json()).default({}),
});
export type ModelOptions = z.infer<typeof modelOptionsSchema> & { backend?: string };

export const sandboxOptionsSchema = z.object({
  sandbox: z.enum(['auto', 'bubblewrap', 'docker', 'kubernetes']).default('auto'),
  allowSourceBuilds: z.array(z.string()).default([]),
  resources: z
    .strictObject({
      cpu: coresSchema.default(1),
      /** Bytes. */
      memory: bytesSchema.refine((bytes) => bytes >= 2 ** 25, 'expected at least "32Mi"').default(2 ** 30),
      /** Bytes that one run may write. */
      disk: bytesSchema.default(2 ** 31),
      /** Processes and threads. */
      processes: z.int().positive().default(256),
    })
    .prefault({}),
  image: z
    .strictObject({
      registry: z.string().optional(),
      registrySecret: z.string().optional(),
      pythonVersion: z
        .string()
        .regex(/^3\.\d{2}$/, 'expected a version from "3.10" on, such as "3.12"')
        .optional(),
    })
    .prefault({}),
  sandboxRetries: z.int().min(0).max(20).default(0),
  /** Seconds for one run of the script, or for one test. */
  timeout: secondsSchema.default(120),
  envVars: z.record(variableName, z.string()).default({}),
  secrets: z.array(variableName).default([]),
  blockNetwork: z.boolean().default(true),
});
export type SandboxOptions = z.infer<typeof sandboxOptionsSchema>;

const budgetSchema = z
  .strictObject({
    tokens: z.int().positive().optional(),
    dollars: z.number().positive().optional(),
    /** Dollars for a million tokens. */
    prices: z.strictObject({ input: z.number().nonnegative(), output: z.number().nonnegative() }).optional(),
    /** Seconds. */
    time: secondsSchema.optional(),
  })
  .refine((budget) => budget.dollars === undefined || budget.prices, {
    path: ['prices'],
    message: 'a budget in dollars needs prices: { input, output }, in dollars for a million tokens',
  });
export type Budget = z.infer<typeof budgetSchema>;

const givenOptionsSchema = z.strictObject({
  name: z
    .string()
    .regex(/^[\w][\w .-]{0,63}$/, 'use up to 64 letters, digits, spaces, dots and dashes')
    .default(DEFAULT_NAME),
  systemPrompt: z.string().optional(),
  ...modelOptionsSchema.shape,
  backend: z.enum(['pipeline', 'agent', 'claude']).default('pipeline'),
  maxIterations: z.int().min(1).max(50).default(10),
  agentMaxTurns: z.int().min(1).max(500).default(50),
  skipTests: z.boolean().default(false),
  reflect: z.boolean().default(false),
  candidates: z.int().min(1).max(10).default(1),
  budget: budgetSchema.prefault({}),
  maxSampleRows: z.int().min(0).max(10_000).default(100),
  privacy: z.boolean().default(false),
  interactive: z.boolean().default(false),
  /** Seconds that an interactive run waits for each answer. */
  answerTimeout: secondsSchema.default(86_400),
  basePackages: z.array(z.string().min(1)).default([]),
  ...sandboxOptionsSchema.shape,
  cache: z.enum(['auto', 'override', 'disable']).default('auto'),
});

/** The `claude` backend is the agent through Anthropic's API, so its model is one of Anthropic's. */
export const optionsSchema = givenOptionsSchema.overwrite((options) => {
  if (options.backend !== 'claude' || !options.model || options.model.startsWith('anthropic/')) return options;
  return { ...options, model: `anthropic/${options.model}` };
});
export type Options = z.infer<typeof optionsSchema>;
