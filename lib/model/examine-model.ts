import type { ModelOptions } from '../../common/contracts/options.js';
import { messageOf } from '../../common/errors.js';
import type { Finding } from '../../common/finding.js';
import type { Variables } from '../../common/settings.js';
import { type Endpoint, redact, resolveEndpoint } from './endpoint.js';
import { isObject, parseJson } from './json.js';
import { loadProvider } from './load-provider.js';
import { Rejection } from './rejection.js';

const EXAMINE_SECONDS = 10;

/** Checks the settings, the address and the key by listing the endpoint's models, which is free. */
export async function examineModel(options: ModelOptions, variables: Variables): Promise<Finding> {
  try {
    return { part: 'model', ...(await examine(resolveEndpoint(options, variables))) };
  } catch (error) {
    return { part: 'model', status: 'broken', detail: messageOf(error) };
  }
}

async function examine(endpoint: Endpoint): Promise<Omit<Finding, 'part'>> {
  const { model, address, addressSetting } = endpoint;
  const provider = await loadProvider(endpoint);
  const stallSeconds = Math.min(endpoint.stallSeconds, EXAMINE_SECONDS);
  const body = await provider
    .listModels({ endpoint: { ...endpoint, stallSeconds }, step: 'doctor', signal: undefined })
    .catch((error: unknown) => {
      if (!(error instanceof Rejection)) throw error;
      // Not every endpoint lists its models, and not every key may see the list.
      if ([403, 404, 405, 501].includes(error.status)) return '';
      throw error.explain(endpoint);
    });
  const list = parseJson(body);
  if (!isObject(list) || !Array.isArray(list.data)) {
    const detail = `${address} answers, but does not list its models. If calls fail, check ${addressSetting} and ${endpoint.keySetting}.`;
    return { status: 'warning', detail };
  }
  const names = list.data.map((entry) => String(entry?.id));
  // Lists hold `models/gemini-…`, `llama3:latest` and dated names of aliases.
  const isListed = names.some((name) => name.replace(/^models\/|(:latest|-\d{8})$/g, '') === model || name === model);
  if (isListed) return { status: 'ok', detail: `${model} at ${address}` };
  const offered = redact(names.slice(0, 8).join(', '), endpoint) || 'none';
  return {
    status: 'warning',
    detail: `${address} does not list "${model}". Set the model option (--model). It lists: ${offered}.`,
  };
}
