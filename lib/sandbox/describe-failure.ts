import { constants } from 'node:os';
import type { Limit, StepResult, TestReport } from '../../common/contracts/execution.js';
import type { SandboxOptions } from '../../common/contracts/options.js';
import { clip, count } from '../../common/text.js';

const LISTED_TESTS = 10;
/** A table of text that a script loads whole takes several times the size of its file. */
const MEMORY_PER_BYTE = 8;

/** Why a step failed, for people and for the model. Undefined if it passed or was skipped. `inputBytes` guide its advice. */
export function describeFailure(result: StepResult, options: SandboxOptions, inputBytes = 0): string | undefined {
  if (result.skipped) return undefined;
  const printed = clip((result.stderr.trim() || result.stdout).trim(), 3000);
  if (result.limit) {
    const detail = result.crash?.trace ?? (result.limit === 'log' ? '' : printed);
    return `${describeLimit(result.limit, result.seconds, options, inputBytes)}\n${detail}`.trim();
  }
  if (result.crash) return `${result.crash.type}: ${result.crash.message}\n${result.crash.trace}`;
  const problem = result.tests ? describeTests(result.tests) : result.outputProblems?.join('\n');
  if (problem || result.exitCode === 0) return problem;
  const signal = Object.entries(constants.signals).find(([, number]) => number === result.exitCode - 128)?.[0];
  return `It exited with code ${result.exitCode}${signal ? ` (${signal})` : ''}.\n${printed}`.trim();
}

function describeLimit(limit: Limit, seconds: number, { resources }: SandboxOptions, inputBytes: number): string {
  const enough = 2 ** Math.ceil(Math.log2(Math.max(2 * resources.memory, MEMORY_PER_BYTE * inputBytes)));
  const descriptions: Record<Limit, string> = {
    time: `It hit the time limit${seconds ? ` after ${Number(seconds.toPrecision(3))} s` : ''}. The timeout option raises it.`,
    memory: `It hit the memory limit of ${size(resources.memory)}. Raise it with --memory ${size(enough)}, or with the resources.memory option.`,
    processes: `It hit the limit of ${resources.processes} processes and threads. The resources.processes option raises it.`,
    disk: `It hit the disk limit of ${size(resources.disk)} of files. The resources.disk option raises it.`,
    log: "It hit the log limit by printing too much. Write data to outputs, or raise the worker's AUTOCODER_MAX_LOG.",
  };
  return descriptions[limit];
}

function size(bytes: number): string {
  return bytes % 2 ** 30 === 0 ? `${bytes / 2 ** 30}Gi` : `${Number((bytes / 2 ** 20).toFixed(2))}Mi`;
}

function describeTests({ cases, collectionError }: TestReport): string | undefined {
  if (collectionError) return collectionError;
  const failed = cases.filter(({ outcome }) => outcome === 'failed' || outcome === 'error');
  if (failed.length > 0) {
    const lines = failed.slice(0, LISTED_TESTS).map(({ id, message = '' }) => `${id}: ${clip(message, 1000)}`);
    return [`${failed.length} of ${count(cases.length, 'test')} failed.`, ...lines].join('\n');
  }
  if (cases.some(({ outcome }) => outcome === 'passed')) return undefined;
  return cases.length === 0 ? 'No tests were found.' : 'Every test was skipped.';
}
