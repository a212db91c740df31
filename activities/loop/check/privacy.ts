// What the model may learn from a run on private data: where it failed and how, but no text that the run produced.
import type { Probe } from '../../../common/contracts/check.js';
import type { StepResult } from '../../../common/contracts/execution.js';
import type { TaskSpec } from '../task-spec.js';
import type { Findings } from './findings.js';

/** Any other name is withheld, since a script can name a class after a cell. */
const KNOWN_ERRORS = `ArithmeticError AssertionError AttributeError EOFError FileNotFoundError ImportError IndexError
  IsADirectoryError KeyError LookupError MemoryError ModuleNotFoundError NameError NotImplementedError OSError
  OverflowError PermissionError RecursionError RuntimeError StopIteration TypeError UnboundLocalError UnicodeDecodeError
  UnicodeEncodeError ValueError ZeroDivisionError InvalidOperation JSONDecodeError StatisticsError DateParseError
  EmptyDataError IntCastingNaNError MergeError OutOfBoundsDatetime ParserError ColumnNotFoundError ComputeError
  InvalidOperationError SchemaError`.split(/\s+/);

function outline(spec: TaskSpec, probe: Probe, { limit, crash, exitCode, outputProblems }: StepResult): string {
  if (probe.kind === 'user_test') return 'It failed.';
  if (limit) return `The script hit its ${limit} limit.`;
  if (crash) {
    const { script = 'solution.py' } = spec;
    const type = KNOWN_ERRORS.find((name) => name === crash.type.split('.').at(-1)) ?? 'an exception';
    const lines = crash.frames.filter(({ file }) => file.endsWith(script)).map(({ line }) => line);
    return `The script raised ${type}${lines.length > 0 ? ` at line ${lines.at(-1)} of ${script}` : ''}.`;
  }
  if (exitCode !== 0) return 'The script exited with an error.';
  const outputs = Object.keys(spec.signature.outputs).join(', ');
  return outputProblems?.length
    ? `One of the outputs (${outputs}) is missing or not of its type.`
    : 'The outputs differ from the expected ones.';
}

/** A parametrised test's id holds its values. */
function withoutValues<T extends Probe>(probe: T): T {
  return { ...probe, id: probe.id.replace(/\[.*$/s, '') };
}

export function withhold(spec: TaskSpec, findings: Findings, result: StepResult): Findings {
  const failures = (findings.failures ?? []).map(({ kind, id, message }) =>
    withoutValues({
      kind,
      id,
      message: `${outline(spec, { kind, id }, result)} The details are private.`,
      withheld: message,
    }),
  );
  const passing = (findings.passing ?? [])
    .map(withoutValues)
    .filter(({ id }) => !failures.some((failure) => failure.id === id));
  return { ...findings, failures, passing };
}
