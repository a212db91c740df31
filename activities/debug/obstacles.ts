// Failures that come from how the script was run here. A "fix" for one of them would only damage the script.
import { posix } from 'node:path';
import type { Crash, StepResult } from '../../common/contracts/execution.js';
import type { DebugSpec, Project } from './project.js';
import { exceptionIn } from './prompts.js';

const TAKES_ARGUMENTS = /\b(argv|argparse|optparse|getopt|docopt|click|typer|fire)\b/;
const NO_NETWORK = /name resolution|Name or service not known|Network is unreachable|Connection refused/;
/** What parsing nothing, or computing with no rows, raises. */
const EMPTY_INPUT = /^(JSONDecodeError|EmptyDataError|StopIteration|ValueError|IndexError|ZeroDivisionError)$/;

function lacksArguments(project: Project, source: string, { crash, stdout, stderr }: StepResult): boolean {
  if (project.args.length > 0 || !TAKES_ARGUMENTS.test(source)) return false;
  if (!crash) {
    const complains = /usage|required|argument/i.test(stderr + stdout) || /len\((sys\.)?arg[sv]\)/.test(source);
    return complains && !/usage:/i.test(project.error ?? '');
  }
  const lines = source.split('\n');
  const reading = crash.frames.map(
    ({ file, line }) => file === project.script && /\barg[sv]\b/.test(lines[line - 1] ?? ''),
  );
  if (/PathLike.*NoneType|buffer object type.*NoneType/.test(crash.message)) return reading.includes(true);
  return (crash.type === 'IndexError' || /not enough values/.test(crash.message)) && reading.at(-1) === true;
}

function lacksInput({ stdin, args }: Project, source: string, { type, message }: Crash): boolean {
  if (stdin) return false;
  if (type === 'EOFError') return message.includes('reading a line');
  return args.length === 0 && /\b(sys\.stdin|fileinput)\b/.test(source) && EMPTY_INPUT.test(type);
}

function lacksFile({ leftBehind }: Project, { type, message }: Crash): string | undefined {
  const named = /'([^']+)'/.exec(type === 'FileNotFoundError' ? message : '')?.[1]?.replace(/^\/tmp\/task\//, '') ?? '';
  const missing = leftBehind.files.find((path) =>
    posix.isAbsolute(path) ? `${named}/`.startsWith(posix.join(path, '/')) : `/${named}/`.includes(`/${path}/`),
  );
  if (!missing) return undefined;
  return posix.isAbsolute(missing)
    ? `The script opens ${missing} by its absolute path, which the sandbox lacks. Use a relative path, or an argument.`
    : `The script opens ${missing}, which did not come along. Add it with --file, or files.`;
}

/** Why the run failed through no fault of the script, and the cure. An error that the user reported is never one. */
export function obstacleIn({ project, request }: DebugSpec, source: string, run: StepResult): string | undefined {
  const { crash } = run;
  if (run.exitCode === 0 || run.limit) return undefined;
  const variable = project.leftBehind.variables.find(
    (name) => crash?.type === 'KeyError' && crash.message === `'${name}'`,
  );
  if (variable && !project.error?.includes(variable))
    return `The script needs the variable ${variable}. Pass it with --env or --secret, or envVars or secrets.`;
  if (crash && crash.type === exceptionIn(project.error)) return undefined;
  if (!project.task && lacksArguments(project, source, run))
    return 'The script needs arguments. Give them after --, or as args.';
  if (crash && lacksInput(project, source, crash))
    return 'The script reads its standard input. Put that in a file, and name it with --stdin, or stdin.';
  if (request.options.blockNetwork && NO_NETWORK.test(crash?.trace ?? run.stderr))
    return 'The script needs the network. Allow it with --allow-network, or blockNetwork: false.';
  return crash && lacksFile(project, crash);
}
