// Opens a saved task to run it.
import type { SandboxOptions } from '../../common/contracts/options.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import type { Store } from '../store/index.js';
import { checksumOf } from './edits.js';
import { definitionOf, readFiles } from './folder.js';
import { rememberTask } from './known-tasks.js';
import { type Manifest, readManifest } from './manifest.js';

/** The evidence `edits` says why a run should not be trusted. Whoever runs the task passes it on as a warning. */
function withEditWarning(task: TaskDefinition, folder: string, intact: boolean): TaskDefinition {
  const warning = (why: string) => ({
    check: 'edits',
    status: 'warning' as const,
    detail: `${why}, so the results may be wrong. Run: autocoder check ${folder}`,
  });
  const evidence = task.evidence.filter(({ check }) => check !== 'edits');
  if (!intact) {
    const edited = warning('solution.py or requirements.txt was edited after the checks ran');
    return { ...task, verdict: 'untested', evidence: [edited] };
  }
  return task.verdict === 'failed'
    ? { ...task, evidence: [...evidence, warning('The task failed its last check')] }
    : task;
}

export async function loadTask(
  store: Store,
  folder: string,
): Promise<Pick<Manifest, 'options' | 'needs'> & { definition: TaskDefinition }> {
  const manifest = await readManifest(folder);
  const files = await readFiles(folder);
  const task = await definitionOf(store, { manifest, files });
  await rememberTask(store, folder, task.environment.lock);
  const { options, needs, checksum } = manifest;
  return { definition: withEditWarning(task, folder, checksumOf({ files }) === checksum), options, needs };
}

/** Refuses to run a task without what it was checked with. */
export function checkGrants(folder: string, needs: Manifest['needs'], options: SandboxOptions): void {
  const lacking = [
    ...(needs.network && options.blockNetwork ? ['the network (blockNetwork: false, or --allow-network)'] : []),
    ...needs.secrets
      .filter((name) => !options.secrets.includes(name))
      .map((name) => `the secret ${name} (secrets, or --secret ${name})`),
    ...needs.sourceBuilds
      .filter((name) => !options.allowSourceBuilds.includes(name))
      .map((name) => `a source build of ${name} (allowSourceBuilds, or --allow-source-build ${name})`),
  ];
  if (lacking.length > 0)
    throw new AutoCoderError('bad_input', `The task in ${folder} needs ${lacking.join(' and ')}.`);
}
