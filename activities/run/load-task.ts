import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { sandboxOptionsSchema } from '../../common/contracts/options.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { validate } from '../../common/validate.js';
import { checkGrants, loadTask as readTask } from '../../lib/saved-task/index.js';
import type { Dependencies } from '../dependencies.js';

/** `options` are the caller's, who alone can grant what the task needs. */
export async function loadTask(
  { store, policy }: Dependencies,
  { folder, options }: { folder: string; options: object },
): Promise<TaskDefinition & { options: object; samples: object }> {
  const path = await policy.checkPath(folder);
  // A link in the folder must not lead out of what the worker allows.
  for (const name of await readdir(path).catch(() => [])) await policy.checkPath(join(path, name));
  const saved = await readTask(store, path);
  checkGrants(folder, saved.needs, validate(sandboxOptionsSchema, options, 'options'));
  return { ...saved.definition, options: saved.options, samples: {} };
}
