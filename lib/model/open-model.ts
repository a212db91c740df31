import { LRUCache } from 'lru-cache';
import type { ModelOptions } from '../../common/contracts/options.js';
import { AutoCoderError, TransientError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Variables } from '../../common/settings.js';
import type { Store } from '../store/index.js';
import { callModel } from './call-model.js';
import { NAME_A_MODEL, resolveEndpoint } from './endpoint.js';
import type { Model, ModelReply, ModelRequest } from './model.js';
import { Busy, Rejection, Unanswered } from './rejection.js';
import { chooseModel, describeServed, findModel, listModels } from './served-models.js';

/** A call that fails after this long was most likely paid for. Gateways often cut a silent one at 60 s. */
const LONG_CALL_MS = 55_000;

/** The models that stand in for the default, by endpoint and key. The default is asked for again when they lapse. */
const fallbacks = new LRUCache<string, string>({ max: 100, ttl: 600_000 });

interface Surroundings {
  /** The run's key and endpoint. */
  variables: Variables;
  /** The worker's proxy and certificate settings, where `variables` does not hold them. */
  network?: Variables;
  store: Store;
}

/** Throws at once when a setting is missing or malformed. Reads no variable of the process. */
export function openModel(options: ModelOptions, { variables, network, store }: Surroundings): Model {
  const endpoint = resolveEndpoint(options, variables, network);
  const { address, isNamed, model: wanted } = endpoint;
  const place = hashOf([address, endpoint.key, wanted]);

  async function callServed(request: ModelRequest, signal?: AbortSignal): Promise<ModelReply> {
    const refused: string[] = [];
    let first: Rejection | undefined;
    for (let model = (!isNamed && fallbacks.get(place)) || wanted; ; ) {
      const call = { endpoint: { ...endpoint, model }, step: request.step, signal };
      try {
        const reply = await callModel(call, request, options, store);
        if (model === wanted) return reply;
        if (refused.length > 0) fallbacks.set(place, model);
        return { ...reply, usage: { ...reply.usage, fallbackModel: model } };
      } catch (error) {
        if (!(error instanceof Rejection)) throw error;
        if (isNamed || !error.mayLack(model)) throw error.explain(call.endpoint);
        const served = await listModels(call);
        if (!error.lacksModel && (!served || findModel(served, model))) throw error.explain(call.endpoint);
        fallbacks.delete(place);
        refused.push(model);
        first ??= error;
        const next = chooseModel(endpoint, served, refused);
        if (!next && !served) throw first.explain(endpoint);
        if (!next) {
          const cause = `The endpoint at ${address} does not know the model "${wanted}", which is the default.`;
          const said = `It answered ${first.status}: ${first.quote(endpoint)}`;
          throw new AutoCoderError(
            'model',
            `${cause} ${NAME_A_MODEL} ${describeServed(served ?? [], endpoint)} ${said}`,
          );
        }
        model = next;
      }
    }
  }

  return {
    complete(request, signal) {
      const started = Date.now();
      return callServed(request, signal).catch((error: unknown) => {
        const wasLong =
          error instanceof TransientError && !(error instanceof Busy) && Date.now() - started > LONG_CALL_MS;
        throw wasLong ? new Unanswered('model', error.message) : error;
      });
    },
  };
}
