// A sample for a saved task is read as the task would read it, so that checks see what a run would.
import type { Request } from '../../common/contracts/request.js';
import type { ContractColumn, TableContract } from '../../common/contracts/tables.js';
import type { DirValue, FileValue } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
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

export async function readSampleFor(
  dependencies: Dependencies,
  { saved: task, code }: Request,
  original: FileValue | DirValue,
  detail: Detail,
): Promise<Sample> {
  const saved = task?.contracts[detail.input];
  if (!saved || !('blob' in original)) return readSample(dependencies, original, detail);

  // A refinement may come to read any column, and an edited script may read others than before.
  const { [detail.input]: contract } =
    code === undefined
      ? { [detail.input]: { ...saved, columns: saved.columns.map(({ unused: _, ...column }) => column) } }
      : await narrowContracts(dependencies.settings, code, { [detail.input]: saved });
  try {
    const sample = await readSample(dependencies, original, { ...detail, contract });
    return {
      ...sample,
      contract: sample.contract && { ...saved, columns: columnsOf(sample.contract, saved, contract) },
    };
  } catch (error) {
    if (code !== undefined || !(error instanceof AutoCoderError && error.code === 'bad_input')) throw error;
  }
  // The refinement is for a file that the task refuses today, so the contract follows the file.
  const sample = await readSample(dependencies, { ...original, read: { ...saved.read, ...original.read } }, detail);
  return { ...sample, contract: sample.contract && { ...sample.contract, columns: columnsOf(sample.contract, saved) } };
}
