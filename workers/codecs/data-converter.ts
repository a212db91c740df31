import { fileURLToPath } from 'node:url';
import type { DataConverter } from '@temporalio/common';
import type { Settings } from '../../common/settings.js';
import type { Store } from '../../lib/store/index.js';
import { encryptionCodec, keylessCodec } from './encryption.js';
import { offloadCodec } from './offload.js';

/** How payloads are written to Temporal. Clients and workers must agree on it. */
export function dataConverter(settings: Settings, store: Store): DataConverter {
  const encryption = encryptionCodec(settings.variables);
  if (!encryption) return { payloadCodecs: [offloadCodec(store), keylessCodec] };
  return {
    payloadCodecs: [offloadCodec(store), encryption],
    failureConverterPath: fileURLToPath(new URL('./failure-converter.js', import.meta.url)),
  };
}
