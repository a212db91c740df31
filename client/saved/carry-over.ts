// What a check or a refinement takes from its run. All else in the saved task stays, whoever stored it.
import type { Baseline } from '../../common/contracts/baseline.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { Evidence, TaskDefinition, Verdict } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { widen } from '../../lib/baseline/index.js';
import { type Contents, checksumOf, judgeEdits, testsChecksumOf } from '../../lib/saved-task/index.js';
import type { Opened } from './request.js';

export interface Judged {
  verdict: Verdict;
  evidence: Evidence[];
}

/** The run's verdict, held down by what only the folder shows. `kept` is earlier evidence that still holds. */
export function judge(
  run: Judged,
  { contents, skipped, task }: Opened,
  { kept = [], source = task.source }: { kept?: Evidence[]; source?: string },
): Judged {
  const edits = judgeEdits(contents, source);
  const disputed = kept.some(({ check, status }) => check === 'agreement' && status !== 'passed');
  const revised = edits.revised || kept.some(({ check }) => check === 'revision');
  const evidence = [...run.evidence, ...edits.evidence, ...kept, ...skipped];
  if (run.verdict !== 'verified' && run.verdict !== 'revised') return { verdict: run.verdict, evidence };
  return { verdict: disputed || skipped.length > 0 ? 'unconfirmed' : revised ? 'revised' : run.verdict, evidence };
}

/** A verdict must not be written over files that it did not see. */
export function refuseIfChanged(folder: string, then: Contents, now: Contents): void {
  const state = (contents: Contents): string =>
    hashOf([checksumOf(contents), testsChecksumOf(contents), contents.manifest.contracts]);
  if (state(then) !== state(now))
    throw new AutoCoderError(
      'failed',
      `The task in ${folder} changed during the run, so nothing was written. Run this again.`,
    );
}

/** The saved columns, as the script now uses them, and those of the sample that the script has come to name. */
function contractAfterCheck(saved: TableContract, { columns }: TableContract, source: string): TableContract {
  const fresh = new Map(columns.map((column) => [column.name, column]));
  const known = saved.columns.map((column) => {
    const now = fresh.get(column.name);
    return now && !now.unused ? now : { ...column, unused: true };
  });
  const added = columns.filter(
    ({ name, unused }) => !unused && source.includes(name) && !known.some((column) => column.name === name),
  );
  return { ...saved, columns: [...known, ...added] };
}

/**
 * The kept baseline, fitted to a changed script: with the columns that it has come to read, the values that it now
 * compares with, and its new outputs. What the sample holds in the other columns is not thereby accepted.
 */
function baselineAfter(kept: Baseline, fresh: Baseline | undefined): Baseline {
  if (!fresh) return kept;
  const tables = Object.entries(kept.tables).map(([input, table]) => {
    const columns = new Map(table.columns.map((column) => [column.name, column]));
    for (const column of fresh.tables[input]?.columns ?? []) {
      const [known, { compared, ignoresCase }] = [columns.get(column.name), column];
      columns.set(column.name, known?.holds === column.holds ? { ...known, compared, ignoresCase } : column);
    }
    return [input, { ...table, columns: [...columns.values()] }];
  });
  return {
    ...widen(kept, { ...fresh, tables: {} }, 'accepted'),
    tables: { ...fresh.tables, ...Object.fromEntries(tables) },
  };
}

/** `edited` is whether the script changed. With `whole`, no test was skipped, so the tests pass with these samples. */
export function afterCheck(
  saved: TaskDefinition,
  fresh: TaskDefinition,
  { edited = false, whole = false },
): TaskDefinition {
  const contracts = Object.entries(saved.contracts).map(([name, contract]) => [
    name,
    contractAfterCheck(contract, fresh.contracts[name] ?? contract, saved.source),
  ]);
  return {
    ...saved,
    contracts: Object.fromEntries(contracts),
    baseline: saved.baseline && edited ? baselineAfter(saved.baseline, fresh.baseline) : saved.baseline,
    preload: fresh.preload,
    environment: fresh.environment,
    trial: {
      values: fresh.trial?.values ?? {},
      samples: { ...saved.trial?.samples, ...(whole && fresh.trial?.samples) },
    },
  };
}

export function afterRefinement(saved: TaskDefinition, fresh: TaskDefinition): TaskDefinition {
  const { request, inputs, outputs, source, tests, preload, environment, trial } = fresh;
  const contracts = Object.fromEntries(
    Object.entries(fresh.contracts).map(([name, own]) => [name, { ...own, mappings: saved.contracts[name]?.mappings }]),
  );
  return {
    ...saved,
    ...{ request, inputs, outputs, contracts, source, tests, preload, environment },
    baseline: saved.baseline ? baselineAfter(saved.baseline, fresh.baseline) : fresh.baseline,
    ...(fresh.privacy && { privacy: true }),
    trial: { values: trial?.values ?? {}, samples: { ...saved.trial?.samples, ...trial?.samples } },
  };
}
