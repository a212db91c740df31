// From the values that a caller gave to the values that a script gets.
import { stat } from 'node:fs/promises';
import type { Anomaly } from '../../common/contracts/anomaly.js';
import { checkScalar, isContent } from '../../common/contracts/scalars.js';
import type { TableContract } from '../../common/contracts/tables.js';
import {
  addressSchema,
  type DirValue,
  dirValueSchema,
  type Field,
  type Fields,
  type FileValue,
  fileValueSchema,
  type Values,
} from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { checkTableSize } from '../../common/table-size.js';
import { validate } from '../../common/validate.js';
import { fetchAddress } from '../../lib/addresses/index.js';
import type { Watch } from '../../lib/baseline/index.js';
import { withScratch } from '../../lib/sandbox/index.js';
import { isS3Address } from '../../lib/store/index.js';
import { type Input, readInput } from '../../lib/tables/index.js';
import type { Dependencies } from '../dependencies.js';
import { cancellation } from '../runtime.js';
import type { Handover } from './handover.js';

/** A file or folder in the store, fetched first if `value` is an address. */
export async function resolveContent(
  dependencies: Dependencies,
  what: string,
  field: Pick<Field, 'read'> & { type: 'file' | 'dir' },
  value: unknown,
): Promise<FileValue | DirValue> {
  const remote = addressSchema.safeParse(typeof value === 'string' ? { address: value } : value).data;
  if (remote && field.type === 'file' && !isS3Address(remote.address)) {
    const path = await dependencies.policy.checkPath(remote.address);
    const size = (await stat(path).catch(() => undefined))?.size ?? 0;
    checkTableSize(remote.address, size, { ...field.read, ...remote.read });
  }
  const content = remote
    ? { ...(await fetchAddress(dependencies, remote.address, field.type)), read: remote.read }
    : value;
  if (field.type === 'dir') return validate(dirValueSchema, content, `folder for ${what}`);
  const file = validate(fileValueSchema, content, `file for ${what}`);
  return field.read ? { ...file, read: { ...field.read, ...file.read } } : file;
}

interface Admitted {
  inputs: Values;
  /** How the files were read. */
  notes: string[];
  /** The constraints that they break. */
  violations: string[];
  anomalies: Anomaly[];
}

/** The file in canonical form. One that does not meet its contract is refused. */
async function admit(
  dependencies: Dependencies,
  name: string,
  file: FileValue,
  contract: TableContract | undefined,
  told: Omit<Admitted, 'inputs'>,
  watch?: Watch,
  handover?: Handover,
): Promise<FileValue> {
  const { store } = dependencies;
  const path = await store.localPath(file.blob);
  const onReady = (read: Pick<Input, 'path' | 'name'>): void =>
    handover?.add(name, { name: read.name, blob: file.blob }, read.path === path ? undefined : read.path);
  const readIn = async (scratch: string): Promise<FileValue> => {
    const read = await readInput(
      { path, name: file.name, read: file.read, input: name },
      { scratch, contract, watcher: watch?.table(name), signal: cancellation(), ...(handover?.awaited && { onReady }) },
    );
    if (read.drift) throw new AutoCoderError('bad_input', `Input "${name}": ${read.drift}\n${read.cure}`);
    told.notes.push(...read.notes);
    told.violations.push(...read.violations);
    told.anomalies.push(...(read.anomalies ?? []));
    onReady(read);
    return { name: read.name, blob: read.path === path || handover ? file.blob : await store.putFile(read.path) };
  };
  return handover ? readIn(handover.scratch) : withScratch(dependencies.settings, readIn);
}

/** Checks each given value, and reads each file. Given a `handover`, the values for the script are those in it. */
export async function admitInputs(
  dependencies: Dependencies,
  fields: Fields,
  contracts: Record<string, TableContract>,
  given: Values,
  watch?: Watch,
  handover?: Handover,
): Promise<Admitted> {
  const inputs: Values = {};
  const told: Omit<Admitted, 'inputs'> = { notes: [], violations: [], anomalies: [] };
  for (const [name, value] of Object.entries(given)) {
    const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (!field) {
      throw new AutoCoderError(
        'bad_input',
        `The task has no input "${name}". Its inputs are: ${Object.keys(fields).join(', ') || 'none'}.`,
      );
    }
    if (!isContent(field)) {
      inputs[name] = checkScalar(`Input "${name}"`, field, value);
      handover?.add(name, inputs[name]);
      continue;
    }
    const content = await resolveContent(dependencies, `input "${name}"`, field, value);
    const from = told.anomalies.length;
    inputs[name] =
      'blob' in content ? await admit(dependencies, name, content, contracts[name], told, watch, handover) : content;
    handover?.add(name, inputs[name]);
    if (Object.keys(contracts).length > 1)
      for (const anomaly of told.anomalies.slice(from)) anomaly.message = `Input "${name}": ${anomaly.message}`;
  }
  return { inputs, ...told };
}

export function defaultsOf(fields: Fields): Values {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, field]) => (field.default === undefined ? [] : [[name, field.default]])),
  );
}
