import { z } from 'zod';
import { sandboxOptionsSchema } from '../../common/contracts/options.js';
import { taskSchema } from '../../common/contracts/task.js';

export const FORMAT_VERSION = 1;

export const manifestSchema = taskSchema
  .omit({ source: true, tests: true, userTests: true, environment: true })
  .extend({
    formatVersion: z.literal(FORMAT_VERSION),
    pythonVersion: z.string(),
    systemPackages: z.array(z.string()),
    /** The limits and variables that it was checked with. */
    options: sandboxOptionsSchema.pick({ resources: true, timeout: true, envVars: true }),
    /** What whoever runs it must grant. A folder can never grant these to itself. */
    needs: z.object({ network: z.boolean(), secrets: z.array(z.string()), sourceBuilds: z.array(z.string()) }),
    /** Of solution.py and requirements.txt as they were checked. */
    checksum: z.string(),
  });

export type Manifest = z.infer<typeof manifestSchema>;
