import type { ModelOptions } from '../../common/contracts/options.js';
import { messageOf } from '../../common/errors.js';
import type { Finding } from '../../common/finding.js';
import type { Variables } from '../../common/settings.js';
import { SHUTDOWN_DATES } from './catalog.js';
import { type Endpoint, NAME_A_MODEL, resolveEndpoint } from './endpoint.js';
import { aliasOf, chooseModel, describeServed, findModel, listModels, type ServedModel } from './served-models.js';

/** Checks the settings, the address and the key by listing the endpoint's models, which is free. */
export async function examineModel(options: ModelOptions, variables: Variables): Promise<Finding> {
  try {
    const endpoint = resolveEndpoint(options, variables);
    return {
      part: 'model',
      ...judgeModel(endpoint, await listModels({ endpoint, step: 'doctor', signal: undefined })),
    };
  } catch (error) {
    return { part: 'model', status: 'broken', detail: messageOf(error) };
  }
}

/** The day on which the provider itself ends this model, if that is known. */
export function shutdownDateOf(model: string): string | undefined {
  return SHUTDOWN_DATES[aliasOf(model.replace(/^(anthropic|openai)\//, ''))];
}

export function judgeModel(endpoint: Endpoint, served: ServedModel[] | undefined): Omit<Finding, 'part'> {
  const { model: wanted, address, addressSetting, keySetting, isNamed, isOfficial } = endpoint;
  const mayChoose = served && !isNamed && !findModel(served, wanted);
  const model = (mayChoose && chooseModel(endpoint, served, [])) || wanted;
  const listed = served && findModel(served, model);
  const date = listed?.shutdownDate ?? (isOfficial ? shutdownDateOf(model) : undefined);
  const shutdown = date ? ` The shutdown date of ${model} is ${date}.` : '';
  if (!served) {
    const detail = `${address} answers, but does not list its models. If calls fail, check ${addressSetting} and ${keySetting}.`;
    return { status: 'warning', detail: detail + shutdown };
  }
  if (!listed) {
    const detail = `${address} does not list "${model}".${shutdown} ${NAME_A_MODEL} ${describeServed(served, endpoint)}`;
    return { status: 'warning', detail };
  }
  const detail = `${model} at ${address}${model === wanted ? '' : `, which does not list the default, ${wanted}`}`;
  return date ? { status: 'warning', detail: `${detail}.${shutdown} ${NAME_A_MODEL}` } : { status: 'ok', detail };
}
