import type { Request } from '../../common/contracts/request.js';
import type { DirValue, FileValue, Ref, Signature, Values } from '../../common/contracts/values.js';
import { readJson, type Store } from '../../lib/store/index.js';
import type { Sample } from '../generate/samples.js';

/** A request with its files read and described. It lives in the store, and steps get a reference to it. */
export interface TaskSpec {
  request: Request;
  signature: Signature;
  samples: Record<string, Sample>;
  /** The request's examples, with their input tables in canonical form, and as the model reads them. */
  examples: (Request['examples'][number] & { shown: string })[];
  docs?: { pages: Ref; sources: string[]; notes: string[] };
  /** When debugging: the user's file, which takes the place of solution.py. */
  script?: string;
  /** Where the result is cached. Absent when it must not be. */
  resultKey?: string;
}

export function loadSpec(store: Store, ref: Ref): Promise<TaskSpec> {
  return readJson<TaskSpec>(store, ref);
}

/** One form of each sample, by input name. */
export function sampleValues(spec: TaskSpec, pick: (sample: Sample) => FileValue | DirValue): Values {
  return Object.fromEntries(Object.entries(spec.samples).map(([name, sample]) => [name, pick(sample)]));
}

export function contractsOf(spec: TaskSpec): Record<string, NonNullable<Sample['contract']>> {
  const unsampled = Object.entries(spec.request.saved?.contracts ?? {}).filter(([name]) => !(name in spec.samples));
  return Object.fromEntries([
    ...unsampled,
    ...Object.entries(spec.samples).flatMap(([name, { contract }]) => (contract ? [[name, contract]] : [])),
  ]);
}
