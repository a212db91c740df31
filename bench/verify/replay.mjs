// The real workflow, with a model that gives the next recorded draft or suite each time one is asked for.
import { execFileSync } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { AutoCoder } from '../../dist/client/index.js';
import { startScriptedModel } from '../../dist/lib/scripted-model/index.js';

/** Seconds for one test. Some recorded drafts never end. */
export const TIMEOUT = 10;

export function readTasks(file) {
  const script = fileURLToPath(new URL('prepare.py', import.meta.url));
  return JSON.parse(execFileSync('python3', ['-W', 'ignore', script, file], { maxBuffer: 2 ** 28 }));
}

/** The task with its drafts and its suites each in the order that `seed` gives. */
export function shuffled(task, seed) {
  const order = (kind) =>
    task[kind]
      .map((item, at) => [createHash('sha256').update(`${seed} ${task.id} ${kind} ${at}`).digest('hex'), item])
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, item]) => item);
  return { ...task, drafts: order('drafts'), suites: order('suites') };
}

export async function openReplay(settings) {
  // Each run names a model of its own, which tells its requests from those of the others.
  const left = new Map();
  const next =
    (kind) =>
    ({ body }) => {
      const recordings = left.get(body.model);
      const python = recordings[kind].shift();
      if (python === undefined) recordings.unanswered++;
      return python ? { python } : '';
    };
  const model = await startScriptedModel({
    plan: { json: { status: 'ready' } },
    code: next('drafts'),
    repair: next('drafts'),
    tests: next('suites'),
    review: { json: { decision: 'uphold' } },
    diagnose: ({ body }) => ({
      json:
        left.get(body.model).drafts.length > 0
          ? { category: 'logic' }
          : { category: 'impossible', rootCause: 'No recorded draft is left.' },
    }),
  });
  const coder = new AutoCoder({ timeout: TIMEOUT, settings: { ...settings, ...model.env } });
  return {
    /** The workflow gets the prompt, and nothing of the hidden test. */
    async run({ prompt, drafts, suites }, candidates) {
      const name = `recorded-${randomUUID()}`;
      left.set(name, { drafts: [...drafts], suites: [...suites], unanswered: 0 });
      // An iteration for each recorded draft, and two for suites that are written again.
      const maxIterations = Math.max(1, drafts.length - candidates + 1) + 2;
      const result = await coder.generate({
        prompt: `Complete this function.\n\n${prompt}`,
        model: name,
        candidates,
        maxIterations,
      });
      model.requests.length = 0;
      const notes = result.evidence.filter(({ check, status }) => status === 'warning' || check === 'test strength');
      return {
        verdict: result.verdict,
        source: result.solution.source,
        calls: result.usage.calls - left.get(name).unanswered,
        agreed: result.evidence.some(({ check, status }) => check === 'agreement' && status === 'passed'),
        notes: notes.map(({ detail }) => detail),
      };
    },
    close: () => Promise.all([coder.close(), model.close()]),
  };
}
