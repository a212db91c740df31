// How much passing tests are worth: the share of small faults, planted in the code, that they catch.
import type { Step, StepResult } from '../../../common/contracts/execution.js';
import type { Values } from '../../../common/contracts/values.js';
import type { Settings } from '../../../common/settings.js';
import { count } from '../../../common/text.js';
import { mutants } from '../../../lib/analysis/index.js';
import { type Findings, warned } from './findings.js';
import { pythonFile, pythonModules } from './python-files.js';

const MUTANTS = 8;
/** Fewer faults than this may all be harmless, so the code's results are also changed from outside. */
const FEW = 4;
/** For all faults; for one test; and for one test of a function in which a fault may make a loop endless. */
const SECONDS = { all: 30, test: 10, loop: 1 };

export async function strengthStep(settings: Settings, source: string, tests: string, inputs: Values): Promise<Step> {
  const planted = (await mutants(settings, source, MUTANTS)).map((mutant) => mutant.source);
  const sources = planted.length < FEW ? [...planted, null] : planted;
  const mayLoop = /^\s*while\b/m.test(source) && !/\b(run_solution|samples)\b/.test(tests);
  return {
    kind: 'pytest',
    paths: ['test_solution.py'],
    inputs,
    files: {
      'conftest.py': pythonFile('plant.py'),
      ...pythonModules('skew.py'),
      'faults.json': JSON.stringify({ sources, seconds: SECONDS.all }),
    },
    stopAtFirstFailure: true,
    timeout: SECONDS.all + SECONDS.test,
    testTimeout: mayLoop ? SECONDS.loop : SECONDS.test,
    onlyIfPassed: true,
  };
}

export function judgeStrength(asserts: boolean, result: StepResult | undefined): Findings & { weak: boolean } {
  const check = 'test strength';
  if (!asserts) return { ...warned(check, 'The tests assert nothing.'), weak: true };
  const fates = result?.stdout.match(/(?<=^fault: )\w+$/gm) ?? [];
  const tally = (fate: string): number => fates.filter((other) => other === fate).length;
  const [caught, judged] = [tally('caught'), tally('caught') + tally('missed')];
  if (judged === 0) {
    const why =
      fates.length === 1 && tally('untouched') === 1
        ? 'the code has nothing to plant a fault in'
        : 'the planted faults crashed, or took too long';
    return { ...warned(check, `Test strength was not measured: ${why}.`), weak: false };
  }
  const detail = `The tests caught ${caught} of ${count(judged, 'small fault')} planted in the code (${Math.round((100 * caught) / judged)}%).`;
  return { evidence: [{ check, status: caught > 0 ? 'passed' : 'warning', detail }], weak: caught === 0 };
}
