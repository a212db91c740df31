import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Inputs, StepResult } from '../../common/contracts/execution.js';
import { bytesSchema } from '../../common/contracts/units.js';
import type { Fields } from '../../common/contracts/values.js';
import { validate } from '../../common/validate.js';
import type { Execution, Services } from './execution.js';
import { readResults } from './read-results.js';
import type { RunOutcome, Work } from './sandbox.js';
import { withScratch } from './scratch.js';
import { HARNESS_COMMAND, stageHarness } from './stage-harness.js';
import { InputStager, linkTree } from './stage-inputs.js';

const PRELOAD_SECONDS = 60;
/** For starting up, and for each step's tidying and copying. The harness itself holds the steps to their time. */
const SPARE_SECONDS = { run: 60, step: 1 };

/** An execution, or what is left of one. `passed` says whether the required steps before these did. */
export type HarnessSpec = Execution & { image: string; passed: boolean };

/** Starts one sandbox. There are fewer results than steps if it ended early. */
export function runHarness(
  { store, sandbox, settings }: Services,
  spec: HarnessSpec,
  work: Work,
): Promise<{ outcome: RunOutcome; results: StepResult[] | undefined }> {
  const { options, signature } = spec;
  const log = validate(bytesSchema, settings.variables.AUTOCODER_MAX_LOG || '16Mi', 'AUTOCODER_MAX_LOG');
  return withScratch(settings, async (scratch) => {
    const folders = { inputs: join(scratch, 'inputs'), task: join(scratch, 'task'), results: join(scratch, 'results') };
    for (const folder of Object.values(folders)) mkdirSync(folder);
    const stager = new InputStager(store, folders.inputs, signature.inputs);
    const late = new Map<number, Promise<Inputs | null>>();
    const steps = [];
    for (const [index, { lateInputs, ...step }] of spec.steps.entries()) {
      const waits = lateInputs && sandbox.liveFolders;
      if (waits) late.set(index, lateInputs);
      const given = step.kind === 'import' || waits ? null : await (lateInputs ?? step.inputs);
      const inputs = given && (await stager.stage(index, given, step.kind === 'script' ? step.missing : undefined));
      steps.push({
        ...step,
        waits,
        inputs: step.kind === 'import' ? {} : inputs,
        timeout: step.timeout ?? options.timeout,
      });
    }
    const { cpu, memory, disk, processes } = options.resources;
    const description = {
      steps,
      files: spec.files,
      folder: Object.keys(spec.folder ?? {}),
      cwd: spec.cwd ?? '',
      preload: spec.preload,
      preloadSeconds: PRELOAD_SECONDS,
      passed: spec.passed,
      optionalSeconds: spec.optionalSeconds,
      sharedProcess: spec.sharedProcess ?? false,
      inputs: typesOf(signature.inputs),
      outputs: typesOf(signature.outputs),
      secrets: options.secrets,
      variables: [...Object.keys(options.envVars), ...options.secrets],
      limits: { threads: Math.ceil(cpu), memory: Math.ceil(memory), disk: Math.ceil(disk), processes, log },
    };
    await stageHarness(settings, spec.environment.pythonVersion, folders.task);
    for (const [path, blob] of Object.entries(spec.folder ?? {}))
      await linkTree(await store.localPath(blob), join(folders.task, 'folder', path));
    writeFileSync(join(folders.task, 'spec.json'), JSON.stringify(description));

    const tries = spec.sharedProcess ? 2 : 1;
    const seconds = steps.reduce((sum, step) => sum + tries * step.timeout + SPARE_SECONDS.step, 0);
    const deadline = Math.ceil(seconds + PRELOAD_SECONDS + SPARE_SECONDS.run);
    const deliver = async (): Promise<void> => {
      for (const [index, coming] of late) {
        const inputs = await coming;
        const line = `${JSON.stringify(inputs && (await stager.stage(index, inputs)))}\n`;
        writeFileSync(join(folders.task, `inputs-${index}.json`), line);
      }
    };
    const waitsFor = late.size > 0 ? deliver() : undefined;
    waitsFor?.catch(() => {});
    const outcome = await sandbox
      .run({ image: spec.image, command: HARNESS_COMMAND, ...folders, deadline, waitsFor, options }, work)
      .finally(() => waitsFor);
    return { outcome, results: (await readResults(store, folders.results, signature.outputs))?.slice(0, steps.length) };
  });
}

function typesOf(fields: Fields): Record<string, string> {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field.type]));
}
