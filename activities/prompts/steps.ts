// What each step asks of the model, after the shared brief.
import type { Diagnosis } from '../../common/contracts/check.js';
import type { Plan } from '../../common/contracts/outcome.js';
import type { Request } from '../../common/contracts/request.js';
import { fence } from '../../common/text.js';
import type { TaskSpec } from '../loop/task-spec.js';
import { bullets, compose, hasInterface, interfaceOf, section } from './brief.js';
import { FIXTURE_GUIDE } from './fixture-guide.js';

const ONE_FILE = 'the whole file in one fenced Python block';
/** Models guess such values with confidence, and a guess fails right code. */
const NO_GUESSES =
  "Never guess a value that you cannot work out by hand, such as a p-value or a fitted score: compute it in the test, with the usual library, from the test's own data.";

const READING =
  'reading: usually empty. Add an entry for an input only if the way it was read would spoil the job, and then plan for ' +
  'the new way. Set asWritten if the job inspects how cells are written, or must hand cells on unchanged: the script ' +
  'then gets the same CSV with every cell as text, as the file has it, and must parse numbers and dates itself. List ' +
  'sheets if the job needs another sheet or several, or "*" for all, whatever later files call them. Several sheets ' +
  'arrive as one CSV, one below the other: its first column, "sheet", names each row\'s sheet, and a column that a ' +
  'sheet lacks is blank in its rows.';

export function planPrompt(spec: TaskSpec, open: string[], mayAsk: boolean): string {
  const { refines, saved, code } = spec.request;
  const readings = compose(
    ...Object.entries(spec.samples).map(([name, { reading }]) => reading && `### --${name}\n${reading}`),
  );
  return compose(
    section('Assumptions so far. List again each that the change leaves standing', bullets(saved?.assumptions ?? [])),
    code !== undefined &&
      `The user has a script already, which you do not see.${hasInterface(spec) ? ' Tests will only run it whole, so list no functions.' : ''} Assume as little as you can.`,
    section('Tests of the task before the change', refines && fence(refines.tests, 'python')),
    section('How the samples were read', readings),
    'Your step: plan. Write no code. Two engineers will work from your plan without seeing each other: one writes the ' +
      'script, the other its tests. They share only your functions and assumptions, so settle there whatever they could read in two ways.',
    bullets([
      readings && READING,
      'description: the job in one sentence. approach: how to do it, from which columns and with which libraries, in a few sentences.',
      'status: "ready", unless the request contradicts itself or needs data that no input has ("impossible").' +
        (mayAsk ? ' If a guess could give the user a wrong result, use "question" and ask one thing.' : ''),
      `reason: why it is impossible${mayAsk ? ', or the question' : ''}. Otherwise empty.`,
      'functions: the one to three module-level functions that tests may import, each with its typed signature and exactly ' +
        `what it returns. ${hasInterface(spec) ? 'Let them take paths (str or Path) and plain values.' : 'Keep any name and signature that the request gives.'}` +
        (refines ? ' Keep those that the tests above import.' : ''),
      'assumptions: each choice that affects the result where the request is silent: which column is meant, blanks, ties, ' +
        'the variant of a formula, and the exact form of an output (columns, keys, order, rounding). Take the most ' +
        "common reading, or the usual library's default. Add no requirement and no validation. If the request needs " +
        'a threshold that it does not give, choose one and list it first. Where a result is undefined, as the mean of no ' +
        'rows, invent none: the script fails, unless the request says otherwise. The user reads this list.',
      open.length > 0
        ? `trialInputs: a realistic value, as text, for each of ${open.join(', ')}. The script is tried with them, so choose ` +
          "values that give a non-empty result. For a file, give a small file's content."
        : 'trialInputs: empty.',
      spec.request.options.backend !== 'pipeline' && 'packages: the PyPI packages that the approach uses.',
      refines && 'outdatedTests: the names of the tests above that the change makes wrong. All others are kept.',
    ]),
  );
}

export function codePrompt(plan: Plan, refines: Request['refines'], deadEnd: string, candidate?: number): string {
  return compose(
    interfaceOf(plan),
    section('Plan', compose(plan.description, plan.approach)),
    section('solution.py before the change', refines && !deadEnd && fence(refines.source, 'python')),
    deadEnd,
    `Your step: write solution.py${refines && !deadEnd ? ', changing only what the change needs' : ''}.`,
    bullets([
      'Define the listed functions at module level, and put all that runs under `if __name__ == "__main__":`.',
      'Compute every output from the inputs. Never copy rows, answers or file names from a sample or an example.',
      'Tests pass small inputs of their own, so require no column that the job does not use.',
      'Let an unexpected error end the script with a traceback. Never hide one behind a made-up result.',
      'Use the standard library, well-known packages or those that the user names. Never install anything.',
    ]),
    candidate !== undefined &&
      candidate > 1 &&
      `This is independent draft ${candidate}: work it out afresh from the request.`,
    `Reply with two or three sentences that explain the script to its user, then ${ONE_FILE}.`,
  );
}

export function testsPrompt(plan: Plan, spec: TaskSpec, why: string | undefined): string {
  const kept = spec.request.refines?.tests;
  return compose(
    interfaceOf(plan),
    section('Fixtures', hasInterface(spec) && FIXTURE_GUIDE),
    section('Tests that are kept. Yours are added below them, so write only new ones', kept && fence(kept, 'python')),
    section('Why the last test file was thrown away', why && fence(why)),
    'Your step: write test_solution.py, for pytest. You do not see the script. Every right script must pass your tests, ' +
      'and a script with a likely mistake must fail one.',
    bullets([
      'Write three to eight small `test_…` functions, each about one behaviour. Call nothing at module level.',
      'Import from `solution` only the functions listed above, or named in the request.' +
        (hasInterface(spec) ? ' Check the value of every output through `run_solution` at least once.' : ''),
      'Build tiny inputs in each test, with values on which a near miss gives another answer.' +
        (Object.keys(spec.samples).length > 0
          ? ' Write files in the form described under Data, with every column that the job uses; others may be left out. In a file of one column, write a blank as `""`. Assert no total of a sample that you see only in part.'
          : ''),
      `Work out each expected value in a comment, before the assert. ${NO_GUESSES} Compare floats with \`pytest.approx\`, and avoid rounding ties.`,
      'Cover the usual case, each rule and boundary that the request names, and any oddity of the data.',
      'Assert only what the request or the agreed assumptions settle: no error message, order or behaviour on bad input that they leave open.',
    ]),
    `Reply with ${ONE_FILE}.`,
  );
}

export function diagnosePrompt(plan: Plan, situation: string): string {
  return compose(
    interfaceOf(plan),
    situation,
    'Your step: diagnose. Find the root cause, not the symptom. Generated tests were written without running anything, ' +
      'and are often wrong: where one fails, first work out from the request what its input should give.',
    bullets([
      'rootCause: that working, then what is wrong and why, in at most four sentences.',
      'category: "logic" if the script is wrong in any way, or imports a package that does not exist. "environment" if the ' +
        'script is right but a package must be added or has another name on PyPI. "test_error" if the script is right and a ' +
        'generated test is not. "impossible" ends the run: use it only if no script could meet the request.',
      'fix: the smallest change that mends it, in words. Do not repeat what was already tried.',
      'packages, systemPackages: for "environment", the PyPI requirements and Debian packages to add. Otherwise empty.',
    ]),
  );
}

export function reflectPrompt(situation: string): string {
  return compose(
    situation,
    'Your step: reflect. Write no code. In a few sentences: which belief about the request or the data led to this ' +
      'failure, what the earlier fixes missed, and what the next one must do differently.',
  );
}

export function repairPrompt(
  plan: Plan,
  situation: string,
  { diagnosis, reflection, script = 'solution.py' }: { diagnosis?: Diagnosis; reflection?: string; script?: string },
): string {
  return compose(
    interfaceOf(plan),
    situation,
    section('Diagnosis, which may be wrong', diagnosis && compose(diagnosis.rootCause, diagnosis.fix)),
    section('Reflection', reflection),
    `Your step: repair ${script}. Mend the root cause with the smallest change, wherever the same mistake occurs.`,
    bullets([
      'Do not special-case a test, paste in an answer, swallow an error or remove behaviour that the request asks for.',
      'You cannot change the tests. If a generated test contradicts the request, follow the request and let that test fail.',
    ]),
    `Reply with the root cause in one sentence, then ${ONE_FILE}, unchanged lines included.`,
  );
}

export function reviewPrompt(plan: Plan, name: string, test: string): string {
  return compose(
    interfaceOf(plan),
    section('Fixtures', /\b(run_solution|samples)\b/.test(test) && FIXTURE_GUIDE),
    section(`The test ${name}, with what it uses`, fence(test, 'python')),
    'Your step: review this one test. You see neither the script nor what it returned, and the test may well be right. ' +
      'Do not trust its comments: work out from the request and the agreed assumptions what its input must give.',
    bullets([
      'reason: a short justification, with the value that the request gives for this input.',
      'decision: "uphold" if every right script passes it. "revise" if its input, its call or its expected value has a ' +
        'mistake that you can correct. "drop" if all that it asserts is left open.',
      `replacement: for "revise", the whole corrected function ${name}, with any new imports, and as strict as before. ${NO_GUESSES} Otherwise empty.`,
    ]),
  );
}
