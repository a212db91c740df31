// The last step: put the fix into the form of the user's file, and cache it.
import { isAscii } from 'node:buffer';
import { posix } from 'node:path';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import type { DebugOutcome, DebugRound } from '../../common/contracts/debug.js';
import type { Ref } from '../../common/contracts/values.js';
import { applyEdit, encodeText } from '../../common/source-file.js';
import type { Dependencies } from '../dependencies.js';
import { loadDebugSpec, readPython } from './project.js';

export interface FinishDebugInput
  extends Omit<DebugOutcome, 'originalCode' | 'fixedCode' | 'diff' | 'rounds' | 'bytes' | 'cached'> {
  /** The source that passed, when it differs from the original. */
  fixed?: string;
  /** Each with the source before it and after it. */
  rounds: (Omit<DebugRound, 'diff'> & { from: string; to: string })[];
}

/** Printed as UTF-8, a diff of a file in another encoding applies only if it is ASCII. Less context may make it so. */
function diffOf(path: string, before: string, after: string, encoding: string): string {
  if (before === after) return '';
  const withContext = (context: number): string =>
    createTwoFilesPatch(`a/${path}`, `b/${path}`, before, after, undefined, undefined, {
      context,
      headerOptions: FILE_HEADERS_ONLY,
    }).replace(/^((?:---|\+\+\+) [ab]\/.* .*)\n(?=\+\+\+ b\/|@@ )/gm, '$1\t\n');
  const ascii = encoding === 'utf-8' ? [] : [3, 2, 1].map(withContext).filter((diff) => isAscii(Buffer.from(diff)));
  return ascii[0] ?? withContext(3);
}

export async function finishDebug(
  { store }: Dependencies,
  { job: ref, fixed, rounds, ...told }: FinishDebugInput & { job: Ref },
): Promise<DebugOutcome> {
  const { project, resultKey } = await loadDebugSpec(store, ref);
  const original = await readPython(store, project.files, project.script);
  const { encoding } = original;
  const diffFrom = (from: string, to: string): string =>
    diffOf(
      project.label ?? posix.basename(project.script),
      applyEdit(original, from),
      applyEdit(original, to),
      encoding,
    );
  const keep = async (text: string): Promise<Ref> => store.put((await encodeText(text, encoding)) ?? text);
  const fixedCode = applyEdit(original, fixed ?? original.text);
  const diff = diffFrom(original.text, fixed ?? original.text);
  const outcome: DebugOutcome = {
    ...told,
    originalCode: original.exact,
    fixedCode,
    diff,
    rounds: rounds.map(({ from, to, ...round }) => ({ ...round, diff: diffFrom(from, to) })),
    cached: false,
    bytes: diff ? { script: await keep(fixedCode), diff: await keep(diff) } : undefined,
  };
  // Asking again with `write` then writes the very fix that was shown.
  if (resultKey && diff) await store.setRecord(resultKey, outcome);
  return outcome;
}
