// Which input takes each file of a batch.
import type { Fields } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import type { AnyValues } from '../types.js';

/** The input that takes each file. `open` are the file inputs that have no value. */
export function chooseEach(each: string | undefined, fields: Fields, fixed: AnyValues, fallback?: string): string {
  const files = Object.keys(fields).filter((name) => fields[name]?.type === 'file');
  const open = files.filter((name) => fixed[name] === undefined);
  const chosen = each ?? (open.length === 1 ? open[0] : open.length === 0 ? fallback : undefined);
  const refuse = (message: string): AutoCoderError => new AutoCoderError('bad_input', message);
  if (chosen === undefined && open.length > 1)
    throw refuse(
      `Which of ${open.join(', ')} takes each file? Give the others a value with --input NAME=PATH (SDK: inputs, or name it as each).`,
    );
  if (chosen === undefined && files.length === 0) throw refuse('The task has no file input to take each file.');
  if (chosen === undefined)
    throw refuse(`Give no value to the input that takes each file: one of ${files.join(', ')}.`);
  if (fixed[chosen] !== undefined) throw refuse(`Input "${chosen}" takes each file, so give it no value.`);
  if (!files.includes(chosen) && (chosen in fields || !fallback))
    throw refuse(`"${chosen}" is not a file input. The file inputs are: ${files.join(', ') || 'none'}.`);
  return chosen;
}

/** Gives the input that takes each file. Every other input must have a value. */
export function checkPromptBatch(
  request: { inputs: Fields; outputs: Fields; samples: AnyValues },
  each: string | undefined,
): string {
  const chosen = chooseEach(each, request.inputs, request.samples, 'data');
  const unset = Object.entries(request.inputs).find(
    ([name, field]) => name !== chosen && field.default === undefined && !(name in request.samples),
  );
  if (unset) {
    const [name, { type }] = unset;
    throw new AutoCoderError(
      'bad_input',
      `Input "${name}" needs a value, as in --input ${name}:${type}=VALUE (SDK: default).`,
    );
  }
  if (Object.keys(request.outputs).length === 0)
    throw new AutoCoderError('bad_input', 'Say what to compute for each file, with --output NAME:TYPE (SDK: outputs).');
  return chosen;
}
