// What a result depends on besides its file.
import type { BatchRequest } from '../../../common/contracts/batch.js';
import { isContent } from '../../../common/contracts/scalars.js';
import type { DirValue, Field, FileValue, Json } from '../../../common/contracts/values.js';
import { hashOf } from '../../../common/hash.js';
import { defaultsOf } from '../../run/inputs.js';
import type { BatchSpec } from '../batch-spec.js';

/** A longer value is given by its hash, since every line of the results repeats it. */
const LONGEST_VALUE = 1000;

function shown(value: Json, field?: Field): Json {
  if (field && !isContent(field))
    return JSON.stringify(value).length > LONGEST_VALUE ? { sha256: hashOf(value) } : value;
  const content = value as FileValue | DirValue;
  return { name: content.name, sha256: 'blob' in content ? content.blob.sha256 : hashOf(content.files) };
}

/** To give an input its default is to leave it out. */
export function keysOf(
  lineage: string,
  { task, request, read, inputs, options }: BatchRequest,
): Pick<BatchSpec, 'key' | 'formerKeys' | 'shownInputs'> {
  const fields = (task ?? request)?.inputs ?? {};
  const defaults: Record<string, Json> = defaultsOf(fields);
  const all = { ...defaults, ...inputs };
  const differing = Object.entries(inputs).filter(
    ([name, value]) => hashOf([value]) !== hashOf([defaults[name] ?? null]),
  );
  const keyOf = (fixed: object): string => hashOf([lineage, read, fixed, options.envVars]).slice(0, 16);
  return {
    key: keyOf(Object.fromEntries(differing)),
    formerKeys: [keyOf(inputs), keyOf(all)],
    shownInputs: Object.fromEntries(Object.entries(all).map(([name, value]) => [name, shown(value, fields[name])])),
  };
}

/** When this changes, the files that had anomalies are looked at again. All other results stand. */
export function checksOf({ task, onAnomaly = 'warn' }: BatchRequest, widenedVersions: unknown[]): string {
  return hashOf([task?.baseline, onAnomaly, ...widenedVersions]).slice(0, 16);
}
