// How much passing tests are worth: the share of small faults, planted in the code, that they catch.
import type { Step, StepResult } from '../../../common/contracts/execution.js';
import type { Values } from '../../../common/contracts/values.js';
import type { Settings } from '../../../common/settings.js';
import { count } from '../../../common/text.js';
import { mutants } from '../../../lib/analysis/index.js';
import { type Findings, warned } from './findings.js';
import { pythonFile, pythonModules } from './python-files.js';

const MUTANTS = 8;
/** Fewer faults than this may all be harmless, so the code's results are also changed from outside. So too if all crash. */
const FEW = 4;
/** For all faults; for one test; and for one test of a function in which a fault may make a loop endless. */
const SECONDS = { all: 30, test: 10, loop: 1 };

export async function strengthStep(settings: Settings, source: string, tests: string, inputs: Values): Promise<Step> {
  const planted = (await mutants(settings, source, MUTANTS)).map((mutant) => mutant.source);
  const mayLoop = /^\s*while\b/m.test(source) && !/\b(run_solution|samples)\b/.test(tests);
  return {
    kind: 'pytest',
    paths: ['test_solution.py'],
    inputs,
    files: {
      'conftest.py': pythonFile('plant.py'),
      ...pythonModules('skew.py'),
      'faults.json': JSON.stringify({ sources: planted, alwaysSkew: planted.length < FEW, seconds: SECONDS.all }),
    },
    stopAtFirstFailure: true,
    timeout: SECONDS.all + SECONDS.test,
    testTimeout: mayLoop ? SECONDS.loop : SECONDS.test,
    onlyIfPassed: true,
  };
}

/** `result` is that of `strengthStep` for the same source. */
export async function judgeStrength(
  settings: Settings,
  source: string,
  asserts: boolean,
  result: StepResult | undefined,
): Promise<Findings & { weak: boolean; untried?: true }> {
  const check = 'test strength';
  const cure = 'Add a test that asserts exact values.';
  if (!asserts) return { ...warned(check, `The tests assert nothing. ${cure}`), weak: true };
  const fates: string[] = result?.stdout.match(/(?<=^fault: )\w+$/gm) ?? [];
  const planted = await mutants(settings, source, MUTANTS);
  const names = [...planted.map(({ description }) => description), 'results changed from outside'];
  const survivors = names.filter((_, at) => fates[at] === 'missed');
  const caught = fates.filter((fate) => fate === 'caught').length;
  const judged = caught + survivors.length;
  if (judged === 0) {
    const why =
      fates.length < names.length
        ? 'the tests took too long. Make them quicker, as with a smaller sample, and check again.'
        : `${planted.length > 0 ? 'each made the script crash' : 'the code has nothing to plant a fault in'}, and the tests see no result that could be changed. ${cure}`;
    const detail = `No planted fault could be tried, so nothing shows that the tests would notice one: ${why}`;
    return { ...warned(check, detail), weak: false, untried: true };
  }
  const detail = [
    `The tests caught ${caught} of ${count(judged, 'small fault')} planted in the code (${Math.round((100 * caught) / judged)}%).`,
    survivors.length > 0 && `These survived: ${survivors.join('; ')}.`,
    caught === 0 && cure,
  ];
  const status = caught > 0 ? 'passed' : 'warning';
  return { evidence: [{ check, status, detail: detail.filter(Boolean).join(' ') }], weak: caught === 0 };
}
