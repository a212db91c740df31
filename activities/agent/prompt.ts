// What the agent is asked, after the brief that every step shares.
import { clip, fence } from '../../common/text.js';
import { bullets, compose, hasInterface, interfaceOf, section } from '../prompts/brief.js';
import { FIXTURE_GUIDE } from '../prompts/fixture-guide.js';
import { describeDeadEnd, describeSituation } from '../prompts/situation.js';
import type { OpenSession } from './session.js';
import { FOLDER, PACKAGES, SOLUTION, SYSTEM_PACKAGES } from './workspace.js';

function surroundings({ spec, assignment }: OpenSession): string {
  const { options, tests } = spec.request;
  const scalars = Object.entries(assignment.trial).filter(([, value]) => typeof value !== 'object');
  return bullets([
    `The workspace is ${FOLDER}. Only its text files outlast a command: variables, processes and /var/outputs do not.`,
    `Only ${SOLUTION} is delivered, so it imports no other file. Put your own tests in test_own.py, and run them with \`pytest -q\`.`,
    `What the files import is installed. List any other PyPI requirement in ${PACKAGES}, and Debian packages in ` +
      `${SYSTEM_PACKAGES}, one a line. Installers and downloaders are refused.`,
    Boolean(assignment.plan.packages?.length) &&
      `For your commands, the plan adds ${assignment.plan.packages?.join(', ')}.`,
    Object.keys(spec.samples).length > 0 &&
      `\`ls /var/inputs\` shows ${options.privacy ? 'made-up stand-ins for the private samples' : 'the samples'}, each named after its input.`,
    scalars.length > 0 && `Values to try: ${clip(JSON.stringify(Object.fromEntries(scalars)), 1000)}`,
    Boolean(tests) && !options.privacy && "test_user.py is a copy of the user's tests.",
    options.secrets.length > 0 && `In your commands, ${options.secrets.join(', ')} hold made-up values.`,
  ]);
}

function step({ goal, spec, assignment: { plan } }: OpenSession, share: number): string {
  if (goal.kind === 'repair') {
    const { situation, diagnosis, reflection } = goal;
    return compose(
      describeSituation(situation, share),
      section('Diagnosis', diagnosis && compose(diagnosis.rootCause, diagnosis.fix)),
      section('Reflection', reflection),
      `Your step: repair ${SOLUTION}, with the tools. Mend the root cause with the smallest change. Do not special-case ` +
        'a test, or remove behaviour that the request asks for.' +
        (situation.tests && ' test_solution.py is a copy of the tests that judge it: changing the copy has no effect.'),
    );
  }
  const before = goal.earlier ? undefined : spec.request.refines?.source;
  return compose(
    section('Plan', compose(plan.description, plan.approach)),
    section(`${SOLUTION} before the change`, before && fence(before, 'python')),
    goal.earlier && describeDeadEnd(goal.earlier, share),
    `Your step: ${before ? `change ${SOLUTION} as little as the change needs` : `write ${SOLUTION}`}, with the tools.`,
    Number(goal.candidate) > 1 && `This is independent draft ${goal.candidate}: work it out afresh from the request.`,
  );
}

/** `earlier` lists the calls that have dropped out of the conversation. */
export function agentPrompt(session: OpenSession, earlier: string[], share: number): string {
  return compose(
    interfaceOf(session.assignment.plan),
    section('Your workspace', surroundings(session)),
    section('Fixtures', hasInterface(session.spec) && FIXTURE_GUIDE),
    step(session, share),
    bullets([
      'Compute every output from the inputs. Never copy rows, answers or file names from the sample or the examples.',
      'Let an unexpected error end the script with a traceback. Never hide one behind a made-up result.',
      'Try the script before you finish. It is then judged by a separate check, whatever you say of it.',
      'To finish, call no tool, and reply with two or three sentences that explain the script.',
    ]),
    section('Your earlier calls, whose details are no longer shown', bullets(earlier)),
  );
}
