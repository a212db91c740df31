import { z } from 'zod';
import type { Activities } from '../activities/index.js';
import { work } from './activities.js';
import { accept } from './boundary.js';

const inputSchema = z.strictObject({ folder: z.string().min(1), options: z.record(z.string(), z.unknown()) });

/** Reads a saved task for a user's workflow, which has no disk. */
export async function loadTask(input: unknown): ReturnType<Activities['loadTask']> {
  const request = accept(inputSchema, input, 'saved task');
  return work(`load ${request.folder}`).loadTask(request);
}
