// What the benchmarks of whole runs share: an embedded server of their own, and a task from a scripted reply.
import { strict as assert } from 'node:assert';
import { join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { startScriptedModel } from 'temporal-autocoder/testing';
import { readSettings } from '../../dist/common/settings.js';
import { stopEmbedded } from '../../dist/workers/embedded/server.js';
import { fromRoot } from './files.mjs';

export const MAIN = fromRoot('dist/client/cli/main.js');

export const REVENUE = {
  prompt: 'Total revenue and units for orders of at least min_price.',
  inputs: { min_price: { type: 'float', default: 5 } },
  outputs: { total_revenue: 'float', total_units: 'int' },
};

/** A home in `folder`. The user's cache is shared, so that nothing is downloaded again. */
export const settingsIn = (folder) => ({ AUTOCODER_HOME: join(folder, 'home'), AUTOCODER_CACHE: readSettings().cache });

export const stopServer = (settings) => stopEmbedded(readSettings(settings));

/** Generates a task without tests, from a scripted model that replies with `python`. */
export async function generateScripted(python, request, settings) {
  const model = await startScriptedModel({ code: { python } });
  const options = { skipTests: true, cache: 'disable', settings: { ...settings, ...model.env } };
  const result = await AutoCoder.generate({ ...request, ...options }).finally(() => model.close());
  assert(result.success, result.error);
  return result;
}
