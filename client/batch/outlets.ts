// The options that say where a batch's results and alerts go, checked before anything runs.
import { notifySchema, variableOf } from '../../common/contracts/alert.js';
import type { BatchRequest as Wire } from '../../common/contracts/batch.js';
import { AutoCoderError } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import { absolute, checkTableFiles, folderStorage } from '../../lib/batch-folder/index.js';
import { isS3Address } from '../../lib/store/index.js';
import type { ClientContext } from '../context.js';
import type { TaskBatch } from './types.js';

/** An address goes to the store, so that neither Temporal's history nor the Web UI shows it. */
async function encodeNotify(context: ClientContext, given: string | undefined): Promise<Wire['notify']> {
  if (given === undefined) return undefined;
  const notify = validate(notifySchema, given, 'notify');
  if (typeof notify !== 'string' || variableOf(notify)) return notify;
  if (!URL.canParse(notify)) throw new AutoCoderError('bad_input', 'The address for alerts is not a valid URL.');
  return (await context.store()).put(notify);
}

export async function encodeOutlets(
  context: ClientContext,
  { combine, key, notify }: Pick<TaskBatch, 'combine' | 'key' | 'notify'>,
): Promise<object> {
  const columns = [key ?? []].flat();
  return { combine, key: columns.length > 0 ? columns : undefined, notify: await encodeNotify(context, notify) };
}

/** The worker checks this too, but only after the files have run. */
export async function checkOutlets({ cwd, out, combine }: Wire): Promise<void> {
  if (combine && !isS3Address(out)) await checkTableFiles(folderStorage(absolute(cwd, out)), out, combine);
}

/** On the embedded server, a batch's worker gets the variable from this process. */
export function checkNotifyVariable(context: ClientContext, { notify }: Wire): void {
  const variable = variableOf(notify);
  if (!variable || !context.isEmbedded || context.variables[variable]) return;
  throw new AutoCoderError(
    'bad_input',
    `--notify names the variable ${variable}, which is not set. Set it to the address.`,
  );
}
