import type { BatchRequest } from '../../common/contracts/batch.js';
import { batchIdOf } from '../../lib/batch-folder/index.js';
import type { Dependencies } from '../dependencies.js';

/** The id follows from where `out` really is, which a workflow cannot look up. */
export async function batchId(_: Dependencies, where: Pick<BatchRequest, 'cwd' | 'out'>): Promise<string> {
  return batchIdOf(where);
}
