// The files that tests pass to `run_solution` go through the one reader, which lives here and not in the sandbox.
// Tests run first on the files as they wrote them. If the reader changes or refuses one, they run again with its answer.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { z } from 'zod';
import type { TableContract } from '../../../common/contracts/tables.js';
import { isBadInput } from '../../../common/errors.js';
import { narrowContracts } from '../../../lib/analysis/index.js';
import { withScratch } from '../../../lib/sandbox/index.js';
import { type Input, readInput, type Source } from '../../../lib/tables/index.js';
import type { Dependencies } from '../../dependencies.js';
import { type Results, runSteps, type Setup, type Steps } from '../../run-steps.js';
import { cancellation } from '../../runtime.js';
import { contractsOf, type TaskSpec } from '../task-spec.js';

const [HANDED, ANSWERS] = ['autocoder_handed/', 'autocoder_read/'];
const LARGEST_BYTES = 2 ** 22;
/** A test that fails on its first file shows its second only in the next round. */
const MOST_ROUNDS = 8;

const handedSchema = z.object({ input: z.string(), name: z.string().regex(/^[^/\0]+$/), gzip: z.base64() });

type Answer = { name: string; text: string } | { refusal: string };

/** Tests may leave out columns, since they cannot know which the script reads. Those that are there must fit. */
async function readLeniently(source: Source, scratch: string, contract?: TableContract): Promise<Input> {
  const read = (columns?: TableContract['columns']): Promise<Input> =>
    readInput(source, { scratch, signal: cancellation(), contract: contract && columns && { ...contract, columns } });
  const loose = await read(contract?.columns.map((column) => ({ ...column, unused: true })));
  if (!contract) return loose;
  const present = new Set(loose.table?.columns.map(({ name }) => name));
  return read(contract.columns.map((column) => (present.has(column.name) ? column : { ...column, unused: true })));
}

function parseHanded(text: string): (z.infer<typeof handedSchema> & { content: Buffer }) | undefined {
  try {
    const handed = handedSchema.parse(JSON.parse(text));
    return { ...handed, content: gunzipSync(Buffer.from(handed.gzip, 'base64'), { maxOutputLength: LARGEST_BYTES }) };
  } catch {
    // A test may write anything there.
    return undefined;
  }
}

const withPlainEnds = (text: string): string => text.replaceAll('\r\n', '\n').replace(/\n$/, '');

/** Undefined when the script can have the file as it is. */
async function answerFor(
  { settings }: Dependencies,
  spec: TaskSpec,
  contracts: Record<string, TableContract>,
  text: string,
): Promise<Answer | undefined> {
  const handed = parseHanded(text);
  const field = handed && spec.signature.inputs[handed.input];
  if (!handed || field?.type !== 'file' || field.read?.raw) return undefined;
  const { input, name, content } = handed;
  return withScratch(settings, async (scratch) => {
    const path = join(scratch, 'handed');
    await writeFile(path, content);
    try {
      const read = await readLeniently({ path, name, read: field.read, input }, scratch, contracts[input]);
      if (read.drift) return { refusal: read.drift };
      if (!read.table) return undefined;
      const canonical = await readFile(read.path, 'utf8');
      const same = read.name === name && withPlainEnds(canonical) === withPlainEnds(content.toString());
      return same ? undefined : { name: read.name, text: canonical };
    } catch (error) {
      if (isBadInput(error)) return { refusal: error.message };
      throw error;
    }
  });
}

function handedIn(results: Results): Map<string, string> {
  const files = Object.values(results).flatMap((result) => (result?.tests ? Object.entries(result.files ?? {}) : []));
  return new Map(files.flatMap(([path, text]) => (path.startsWith(HANDED) ? [[path.slice(HANDED.length), text]] : [])));
}

/** The tests, and what follows a pass unless something else has failed. */
function toRepeat(steps: Steps, results: Results): Steps {
  const entries = Object.entries(steps);
  const failed = entries.some(
    ([name, step]) => step?.kind !== 'pytest' && !step?.onlyIfPassed && results[name]?.exitCode,
  );
  return Object.fromEntries(
    entries.filter(([name, step]) =>
      step?.onlyIfPassed ? !failed && (step.kind === 'pytest' || results[name]?.skipped) : step?.kind === 'pytest',
    ),
  );
}

/** As `runSteps`, but the script gets the tests' files as it would get real ones. */
export async function runReadingTestFiles(
  dependencies: Dependencies,
  spec: TaskSpec,
  setup: Setup,
  steps: Steps,
  part?: string,
): Promise<Results> {
  const answers: Record<string, string> = {};
  const run = (some: Steps, name?: string): Promise<Results> => {
    const prepared = Object.entries(some).map(([key, step]) => [
      key,
      step?.kind === 'pytest' ? { ...step, keepFiles: !step.onlyIfPassed, files: { ...step.files, ...answers } } : step,
    ]);
    return runSteps(dependencies, setup, Object.fromEntries(prepared) as Steps, name);
  };
  let results = await run(steps, part);
  const known = new Set<string>();
  let answered: string[] = [];
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const handed = handedIn(results);
    // Files that are different each time can never be answered.
    if (handed.size === 0 || (round > 1 && !answered.some((key) => handed.has(key)))) break;
    const contracts = await narrowContracts(dependencies.settings, setup.files['solution.py'] ?? '', contractsOf(spec));
    answered = [];
    for (const [key, text] of handed) {
      const answer =
        known.has(key) || !/^\w+$/.test(key) ? undefined : await answerFor(dependencies, spec, contracts, text);
      known.add(key);
      if (!answer) continue;
      answers[`${ANSWERS}${key}`] = JSON.stringify(answer);
      answered.push(key);
    }
    if (answered.length === 0) break;
    results = { ...results, ...(await run(toRepeat(steps, results), `${part ?? ''}read${round}`)) };
  }
  return results;
}
