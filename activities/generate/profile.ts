// The first step: check the request against the worker's policy, read its files, and look for a cached result.
import type { Outcome } from '../../common/contracts/outcome.js';
import type { Request } from '../../common/contracts/request.js';
import { checkScalar, isContent } from '../../common/contracts/scalars.js';
import { NO_USAGE } from '../../common/contracts/usage.js';
import type { DirValue, Fields, FileValue, Ref } from '../../common/contracts/values.js';
import { hashOf } from '../../common/hash.js';
import { namedModel } from '../../common/model-variables.js';
import { count } from '../../common/text.js';
import { VERSION } from '../../common/version.js';
import { collectDocs } from '../../lib/docs/index.js';
import { endpointOf } from '../../lib/model/index.js';
import { getWholeRecord } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { contractsOf, type TaskSpec } from '../loop/task-spec.js';
import { resolveContent } from '../run/inputs.js';
import { cancellation, currentVariables } from '../runtime.js';
import { readExample } from './examples.js';
import { detailOf } from './samples.js';
import { readSampleFor } from './saved-samples.js';

export interface Profiled {
  job: Ref;
  summary: string;
  hasTables: boolean;
  searchable: boolean;
  /** The result of an identical request. */
  cached?: Outcome;
}

async function readDocs(dependencies: Dependencies, { docs, options }: Request): Promise<TaskSpec['docs']> {
  if (docs.length === 0) return undefined;
  const sources = await Promise.all(
    docs.map((doc) =>
      typeof doc === 'string' && !/^https?:\/\//.test(doc)
        ? resolveContent(dependencies, 'docs', { type: doc.endsWith('/') ? 'dir' : 'file' }, doc)
        : doc,
    ),
  );
  return collectDocs(dependencies, sources, { refresh: options.cache !== 'auto', signal: cancellation() });
}

async function readSpec(dependencies: Dependencies, request: Request): Promise<TaskSpec> {
  const given = Object.entries(request.samples);
  const inputs: Fields = {};
  const samples: TaskSpec['samples'] = {};
  const detail = detailOf(request);
  for (const [name, value] of given) {
    const isFolder = typeof value === 'string' ? value.endsWith('/') : 'files' in value;
    const declared = request.inputs[name];
    const field = { ...declared, type: declared?.type === 'dir' || isFolder ? ('dir' as const) : ('file' as const) };
    const original: FileValue | DirValue = await resolveContent(dependencies, `sample "${name}"`, field, value);
    samples[name] = await readSampleFor(dependencies, request, original, { ...detail, input: name });
    // A sample that the script gets unchanged makes it so for later files, whatever they look like.
    const unchanged = 'blob' in original && !samples[name].contract;
    inputs[name] = unchanged ? { ...field, read: { ...field.read, raw: true } } : field;
  }
  for (const [name, field] of Object.entries(request.inputs)) {
    if (field.default !== undefined && !isContent(field))
      checkScalar(`The default of input "${name}"`, field, field.default);
    inputs[name] ??= field;
  }
  const spec: TaskSpec = {
    request,
    signature: { inputs, outputs: request.outputs },
    samples,
    examples: [],
    docs: await readDocs(dependencies, request),
  };
  for (const example of request.examples)
    spec.examples.push(await readExample(dependencies, spec.signature, contractsOf(spec), example));
  return spec;
}

/** Everything that the result depends on. An interactive run also depends on its answers, so it has no key. */
async function resultKeyOf(dependencies: Dependencies, spec: TaskSpec): Promise<string | undefined> {
  const { cache, name: _, ...options } = spec.request.options;
  if (cache === 'disable' || options.interactive) return undefined;
  const variables = await currentVariables(dependencies);
  const endpoint = endpointOf(options, variables);
  const { AUTOCODER_SANDBOX, AUTOCODER_ALLOWED_PACKAGES, AUTOCODER_DENIED_PACKAGES } = dependencies.settings.variables;
  const worker = [AUTOCODER_SANDBOX, AUTOCODER_ALLOWED_PACKAGES, AUTOCODER_DENIED_PACKAGES];
  // The spec holds the samples by content, however the request named them.
  const request = {
    ...spec.request,
    options: { ...options, model: namedModel(options, variables) },
    samples: undefined,
  };
  return `results/${hashOf([VERSION, { ...spec, request, docs: spec.docs?.pages }, endpoint, worker])}`;
}

export async function profile(dependencies: Dependencies, request: Request): Promise<Profiled> {
  const { store, policy } = dependencies;
  policy.checkOptions(request.options);
  const spec = await readSpec(dependencies, request);
  spec.resultKey = await resultKeyOf(dependencies, spec);
  const known =
    spec.resultKey && request.options.cache === 'auto'
      ? await getWholeRecord<Outcome>(store, spec.resultKey)
      : undefined;
  const summary = Object.entries(spec.samples).map(([name, { contract }]) =>
    contract ? `${name} has ${count(contract.columns.length, 'column')}` : name,
  );
  return {
    job: await store.put(JSON.stringify(spec)),
    summary: known ? 'an identical request has a cached result' : summary.join(', ') || 'no samples',
    hasTables: Object.keys(contractsOf(spec)).length > 0,
    searchable: await dependencies.searchable(),
    cached: known && {
      ...known,
      task: known.task && { ...known.task, name: request.options.name },
      cached: true,
      usage: { ...NO_USAGE, totalTokens: 0, steps: {} },
    },
  };
}
