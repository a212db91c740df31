// A sample for a saved task is read as the task would read it, so that checks see what a run would.
import type { Request } from '../../common/contracts/request.js';
import type { ContractColumn, TableContract } from '../../common/contracts/tables.js';
import type { DirValue, FileValue } from '../../common/contracts/values.js';
import { isBadInput } from '../../common/errors.js';
import { narrowContracts } from '../../lib/analysis/index.js';
import type { Dependencies } from '../dependencies.js';
import { type Detail, readSample, type Sample } from './samples.js';

const columnIn = ({ columns }: TableContract, name: string): ContractColumn | undefined =>
  columns.find((column) => column.name === name);

/** The sample's columns. Those that it was held to keep all that the task knew of them, and the others their checks. */
function columnsOf(seen: TableContract, saved: TableContract, heldTo?: TableContract): ContractColumn[] {
  return seen.columns.map((column) => {
    const [old, held] = [columnIn(saved, column.name), heldTo && columnIn(heldTo, column.name)];
    return old && held && !held.unused ? old : { ...column, ...(old?.checks && { checks: old.checks }) };
  });
}

function ignoreRefusal(error: unknown): undefined {
  if (!isBadInput(error)) throw error;
}

export async function readSampleFor(
  dependencies: Dependencies,
  { saved: task, code }: Request,
  original: FileValue | DirValue,
  detail: Detail,
): Promise<Sample> {
  const saved = task?.contracts[detail.input];
  if (!saved || !('blob' in original)) return readSample(dependencies, original, detail);

  const heldTo = async (contract: TableContract): Promise<Sample> => {
    const sample = await readSample(dependencies, original, { ...detail, contract });
    const columns = sample.contract && columnsOf(sample.contract, saved, contract);
    return { ...sample, contract: columns && { ...saved, columns } };
  };
  if (code !== undefined) {
    // An edited script may read other columns than before.
    const narrowed = await narrowContracts(dependencies.settings, code, { [detail.input]: saved });
    return heldTo(narrowed[detail.input] ?? saved);
  }

  // A refinement may come to read any column.
  const whole = { ...saved, columns: saved.columns.map(({ unused: _, ...column }) => column) };
  const fitting = (await heldTo(whole).catch(ignoreRefusal)) ?? (await heldTo(saved).catch(ignoreRefusal));
  if (fitting) return fitting;

  // The task refuses this file today, so the contract follows the file, which may write its numbers and dates otherwise.
  const { decimal: _decimal, dateOrder: _dateOrder, ...read } = saved.read ?? {};
  const sample = await readSample(dependencies, { ...original, read: { ...read, ...original.read } }, detail);
  const note = `The task refused this sample of ${detail.input}, and now takes its columns. It may refuse files like the earlier sample.`;
  return {
    ...sample,
    contract: sample.contract && {
      ...sample.contract,
      columns: columnsOf(sample.contract, saved),
      mappings: saved.mappings,
    },
    notes: [...sample.notes, note],
  };
}
