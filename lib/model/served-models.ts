// An endpoint's own list of models, and the choice from it.

import { isObject, parseJson } from '../../common/json.js';
import { FORMER_DEFAULT, PREFERRED_MODELS } from './catalog.js';
import { type Endpoint, redact } from './endpoint.js';
import { loadProvider } from './load-provider.js';
import { Rejection } from './rejection.js';
import type { Call } from './transport.js';

export interface ServedModel {
  id: string;
  /** As `2027-01-14`. */
  shutdownDate: string | undefined;
}

const LIST_SECONDS = 10;
const NAMES_SHOWN = 30;
const WRITES_NO_CODE = /\*|embed|rerank|whisper|transcribe|\btts\b|moderation|dall-e/i;

/** Listing is free. Undefined when the endpoint has no list, or does not show it to this key. */
export async function listModels({ endpoint, ...call }: Call): Promise<ServedModel[] | undefined> {
  const provider = await loadProvider(endpoint.api);
  const stallSeconds = Math.min(endpoint.stallSeconds, LIST_SECONDS);
  const body = await provider
    .listModels({ ...call, endpoint: { ...endpoint, stallSeconds } })
    .catch((error: unknown) => {
      if (!(error instanceof Rejection)) throw error;
      if ([400, 403, 404, 405, 501].includes(error.status) && !error.isBadKey) return '';
      throw error.explain(endpoint);
    });
  const list = parseJson(body);
  if (!isObject(list) || !Array.isArray(list.data)) return undefined;
  return list.data
    .filter((entry) => isObject(entry) && entry.lifecycle !== 'retired')
    .map(({ id, shutdown_date, retires_at }) => ({ id: String(id), shutdownDate: dayOf(shutdown_date ?? retires_at) }));
}

function dayOf(value: unknown): string | undefined {
  const time = typeof value === 'number' ? value * 1000 : Date.parse(String(value));
  return time > 0 ? new Date(time).toJSON()?.slice(0, 10) : undefined;
}

/** Lists hold `models/gemini-…`, `llama3:latest` and the dated names of aliases. */
export function aliasOf(id: string): string {
  return id.replace(/^models\/|(:latest|-\d{8}|-\d{4}-\d\d-\d\d)$/g, '');
}

export function findModel(served: ServedModel[], name: string): ServedModel | undefined {
  return served.find(({ id }) => id === name) ?? served.find(({ id }) => aliasOf(id) === name);
}

/** The only model, or else the most preferred. `refused` are the names that have been tried. */
export function chooseModel(
  { provider }: Endpoint,
  served: ServedModel[] | undefined,
  refused: string[],
): string | undefined {
  if (!served) return provider === 'openai' && !refused.includes(FORMER_DEFAULT) ? FORMER_DEFAULT : undefined;
  const ids = served.map(({ id }) => id).filter((id) => !WRITES_NO_CODE.test(id));
  // Gateways put the vendor before a name, and write its version with dots or with dashes.
  const plain = (id: string): string => aliasOf(id).replace(/^.*\//, '').replaceAll('.', '-').toLowerCase();
  const ranked = PREFERRED_MODELS.flatMap((name) => ids.filter((id) => plain(id) === plain(name)).sort());
  return (ids.length === 1 ? ids : ranked).find((id) => !refused.includes(id));
}

export function describeServed(served: ServedModel[], endpoint: Endpoint): string {
  const names = served.slice(0, NAMES_SHOWN).map(({ id }) => id);
  const more = served.length > NAMES_SHOWN ? `, and ${served.length - NAMES_SHOWN} more` : '';
  return `It lists: ${redact(names.join(', '), endpoint) || 'none'}${more}.`;
}
