import type { Environment } from '../../common/contracts/execution.js';
import type { Values } from '../../common/contracts/values.js';
import { describeFailure } from '../../lib/sandbox/index.js';
import type { Dependencies } from '../dependencies.js';
import { compose } from '../prompts/brief.js';
import { logOf, runSteps } from '../run-steps.js';
import type { Effect } from './file-tools.js';
import type { OpenSession } from './session.js';
import { isWorkspacePath, PACKAGES, ToolError } from './workspace.js';

/** Redaction cannot find a value that a command has transformed, so commands never get the real one. */
const SECRET_STAND_IN = 'stand-in-for-a-secret';

/** The environment for a command, or why it could not be built. */
export interface CommandEnvironment {
  environment?: Environment;
  problem?: string;
}

/** The inputs that commands can read. With `privacy`, a sample that has no stand-in is left out. */
function visibleInputs({ assignment, spec }: OpenSession): Values {
  const samples = Object.entries(spec.samples).flatMap(([name, { canonical, standIn }]) => {
    const shown = spec.request.options.privacy ? standIn : canonical;
    return shown ? [[name, shown]] : [];
  });
  return { ...assignment.trial, ...Object.fromEntries(samples) };
}

export async function bash(
  dependencies: Dependencies,
  session: OpenSession,
  command: string,
  { environment, problem }: CommandEnvironment,
): Promise<Effect> {
  if (!environment) {
    throw new ToolError(
      `The packages could not be installed, so the command did not run.\n${problem}\n` +
        `With Write or Edit, put the right names in ${PACKAGES}, or remove the import.`,
    );
  }

  const { spec, files } = session;
  const { envVars, secrets } = spec.request.options;
  const standIns = Object.fromEntries(secrets.map((name) => [name, SECRET_STAND_IN]));
  const options = { ...spec.request.options, envVars: { ...envVars, ...standIns }, secrets: [] };
  const { result } = await runSteps(
    dependencies,
    { environment, options, signature: spec.signature, files, preload: [] },
    { result: { kind: 'command', argv: ['bash', '-c', command], inputs: visibleInputs(session), keepFiles: true } },
  );

  const ending = describeFailure({ ...result, stdout: '', stderr: '' }, options);
  const kept = result.files && Object.entries(result.files).filter(([path]) => isWorkspacePath(path));
  return {
    files: kept && Object.fromEntries(kept),
    failed: ending !== undefined,
    detail: result.limit ? `hit the ${result.limit} limit` : `exit code ${result.exitCode}`,
    output: compose(logOf(result).trimEnd(), ending ?? 'It exited with code 0.'),
  };
}
