// Hidden tests and the two baselines. All of it runs in the sandbox.
import { join } from 'node:path';
import { sandboxOptionsSchema } from '../../dist/common/contracts/options.js';
import { readSettings } from '../../dist/common/settings.js';
import { openEnvironment, openServices } from '../support/sandbox.mjs';
import { TIMEOUT } from './replay.mjs';

function memoised(compute) {
  const known = new Map();
  return (...args) => {
    const key = JSON.stringify(args);
    if (!known.has(key)) known.set(key, compute(...args));
    return known.get(key);
  };
}

export async function openJudge(variables) {
  const settings = readSettings({ ...process.env, ...variables });
  const services = await openServices(settings, join(variables.AUTOCODER_HOME, 'judge'));
  const sandbox = await openEnvironment(services, [], sandboxOptionsSchema.parse({ timeout: 3 * TIMEOUT }));
  const run = memoised(async (files, step) => {
    const steps = [{ ...step, inputs: {} }];
    return (await sandbox.run({ signature: { inputs: {}, outputs: {} }, preload: [], files, steps }))[0];
  });
  async function isRight({ hidden_test, entry_point }, source) {
    const hidden = `from solution import *\n${hidden_test}\ncheck(${entry_point})\n`;
    const files = { 'solution.py': `${source.trim()}\n`, 'hidden.py': hidden };
    return (await run(files, { kind: 'script', script: 'hidden.py' })).exitCode === 0;
  }
  return {
    isRight,
    /** The first draft and the first suite that are not empty. Bending mends a wrong expectation, but not a crash. */
    async baseline(task) {
      const [draft = '', suite = ''] = [task.drafts.find(Boolean), task.suites.find(Boolean)];
      const step = { kind: 'pytest', paths: ['test_solution.py'], testTimeout: TIMEOUT };
      const { exitCode, tests } = await run({ 'solution.py': draft, 'test_solution.py': suite }, step);
      const cases = tests?.cases ?? [];
      const canBend = ({ outcome, message }) => outcome === 'passed' || message?.startsWith('AssertionError');
      return {
        passes: exitCode === 0,
        bends: cases.length > 0 && cases.every(canBend),
        right: await isRight(task, draft),
      };
    },
  };
}
