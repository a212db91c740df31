// Which of the sample's findings hold a verdict back, and how they are told to the model and to the user.
import type { TaskSpec } from '../../task-spec.js';
import { type AbsentValue, namingOf } from './absent-values.js';
import type { Passage } from './rows.js';

export interface Observed {
  passages: Passage[];
  absent: AbsentValue[];
  empty: { names: string[]; all: boolean };
}

export const ALL_EMPTY = 'Every output is empty or zero on the sample.';

export const quote = (value: string | number): string =>
  JSON.stringify(typeof value === 'string' && value.length > 40 ? `${value.slice(0, 40)}…` : value);

/** Such as ` (it holds "A", "T")`. With privacy, nothing. */
export function holding({ request }: TaskSpec, { cells }: AbsentValue): string {
  if (request.options.privacy || request.options.maxSampleRows === 0 || cells.length === 0) return '';
  return ` (it holds ${cells.slice(0, 6).map(quote).join(', ')}${cells.length > 6 ? ' and more' : ''})`;
}

/**
 * Whether the request names a value that this sample happens to lack. A mere word of the request is not enough when
 * the model could not see the column, or when nothing at all came out.
 */
function isAskedFor({ request }: TaskSpec, value: AbsentValue, allEmpty: boolean): boolean {
  const naming = namingOf(value, [request.prompt, request.schema, ...request.constraints].join('\n'));
  return (
    !value.writtenOtherwise && (naming === 'exactly' || (naming === 'word' && !allEmpty && !request.options.privacy))
  );
}

/** Such a threshold comes from the data's own spread, so finding no row past it is no sign of a misreading. */
function seeksOutliers({ request }: TaskSpec, source: string): boolean {
  return /outlier/i.test(request.prompt) && /std|z_?score|quantile|percentile|\biqr\b/i.test(source);
}

const ON_SPREAD = /outlier|z_?score|\b(z|iqr|q[13]|std)\b|(low|upp)\w*(bound|fence|limit)/i;

/** An example shows that the script is right to find nothing: on the sample itself, or on data that is written like it. */
function isBorneOut({ examples, samples, signature }: TaskSpec, { absent, empty }: Observed): boolean {
  const sameWords = !absent.some(({ writtenOtherwise }) => writtenOtherwise);
  return examples.some(({ inputs, outputs }) => {
    const onSample = Object.entries(samples).every(([name, { canonical }]) => {
      const given = inputs[name] ?? canonical;
      return JSON.stringify({ ...Object(given), name: '' }) === JSON.stringify({ ...canonical, name: '' });
    });
    const covers = empty.names.length > 0 ? empty.names : Object.keys(signature.outputs);
    return (onSample || sameWords) && covers.some((name) => name in outputs);
  });
}

/** Sentences with no count, and with privacy no cell, so that the model may read them too. */
export function doubtsOf(spec: TaskSpec, source: string, observed: Observed): string[] {
  if (isBorneOut(spec, observed)) return [];
  const { passages, absent, empty } = observed;
  const lines = source.split(/\r\n|\r|\n/);
  const lacks = (value: AbsentValue): string =>
    `no cell of ${quote(value.column)} is ${quote(value.value)}${holding(spec, value)}`;
  const outliers = seeksOutliers(spec, source);
  const explained = new Set<AbsentValue>();
  const stopped = passages.filter(({ after, line }) => after === 0 && line <= lines.length);
  const filters = stopped.flatMap(({ kind, line, lines: behind }) => {
    const values = absent.filter((value) => behind.includes(value.line));
    for (const value of values) explained.add(value);
    if (values.length > 0 && values.every((value) => isAskedFor(spec, value, empty.all))) return [];
    if (values.length === 0 && outliers && behind.some((at) => ON_SPREAD.test(lines[at - 1] ?? ''))) return [];
    const why = values[0] ? `: ${lacks(values[0])}` : '';
    return `The ${kind} on line ${line} keeps no row of the sample${why}. The line is \`${lines[line - 1]?.trim().slice(0, 200)}\`.`;
  });
  const respelt = absent
    .filter((value) => value.writtenOtherwise && !explained.has(value))
    .map((value) => `The comparison on line ${value.line} matches no row of the sample: ${lacks(value)}.`);
  const found = [...new Set([...filters, ...respelt])].slice(0, 5);
  const excused = found.length === 0 && (outliers || absent.some((value) => isAskedFor(spec, value, true)));
  return empty.all && !excused ? [...found, ALL_EMPTY] : found;
}
