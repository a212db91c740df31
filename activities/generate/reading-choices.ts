// The planner may have a sample read in another way. The task keeps that choice for every later file.
import { z } from 'zod';
import type { ReadOptions } from '../../common/contracts/tables.js';
import type { Evidence } from '../../common/contracts/task.js';
import { AutoCoderError, isBadInput } from '../../common/errors.js';
import { nameKey } from '../../lib/tables/index.js';
import type { Dependencies } from '../dependencies.js';
import { contractsOf, type TaskSpec } from '../loop/task-spec.js';
import { readExample } from './examples.js';
import { detailOf, readSample } from './samples.js';

export const choicesSchema = z.array(
  z.object({ input: z.string(), asWritten: z.boolean().optional(), sheets: z.array(z.string()) }),
);
type Choice = z.infer<typeof choicesSchema>[number];

/** What the choice changes. An option that the user has set stays. */
function optionsOf({ asWritten, sheets: named }: Choice, sheets: string[], given: ReadOptions = {}): ReadOptions {
  const options: ReadOptions = asWritten && given.asWritten === undefined ? { asWritten } : {};
  if (sheets.length === 0 || given.sheet || given.sheets) return options;
  if (named.includes('*')) return { ...options, sheets: ['*'] };
  const chosen = sheets.filter((sheet) => named.some((name) => nameKey(name) === nameKey(sheet)));
  return { ...options, ...(chosen.length > 1 ? { sheets: chosen } : chosen[0] && { sheet: chosen[0] }) };
}

function inWords(input: string, { asWritten, sheet, sheets }: ReadOptions): string {
  const parts = [
    asWritten && 'with every cell as it is written',
    sheet && `from the sheet ${sheet}`,
    sheets && (sheets.includes('*') ? 'from all its sheets' : `from the sheets ${sheets.join(', ')}`),
  ];
  return `As the plan chose, ${input} is read ${parts.filter(Boolean).join(', and ')}, in later files too.`;
}

/** The spec with its samples and examples read again. Undefined when the choices change nothing. */
export async function applyChoices(
  dependencies: Dependencies,
  spec: TaskSpec,
  choices: Choice[],
): Promise<{ spec: TaskSpec; evidence: Evidence[] } | undefined> {
  const next = structuredClone(spec);
  const evidence: Evidence[] = [];
  for (const choice of choices) {
    const input = choice.input.replace(/^--/, '');
    const [sample, field] = [next.samples[input], next.signature.inputs[input]];
    if (!sample?.contract || !field || !('blob' in sample.original)) continue;
    const chosen = optionsOf(choice, sample.sheets ?? [], sample.original.read);
    if (Object.keys(chosen).length === 0) continue;
    const original = { ...sample.original, read: { ...sample.original.read, ...chosen } };
    try {
      next.samples[input] = await readSample(dependencies, original, { ...detailOf(spec.request), input });
    } catch (error) {
      if (!isBadInput(error)) throw error;
      throw new AutoCoderError('bad_input', `${inWords(input, chosen)} That failed: ${error.message}`);
    }
    for (const column of next.samples[input].contract?.columns ?? []) {
      const { checks } =
        sample.contract.columns.find(({ name, type }) => name === column.name && type === column.type) ?? {};
      if (checks) column.checks = checks;
    }
    next.signature.inputs[input] = { ...field, read: { ...field.read, ...chosen } };
    next.request.inputs[input] = next.signature.inputs[input];
    evidence.push({ check: 'reading', status: 'passed', detail: inWords(input, chosen) });
  }
  if (evidence.length === 0) return undefined;
  next.examples = [];
  for (const example of spec.request.examples)
    next.examples.push(await readExample(dependencies, next.signature, contractsOf(next), example));
  return { spec: next, evidence };
}
