import { fileURLToPath } from 'node:url';
import type { DataConverter } from '@temporalio/common';
import type { Settings } from '../../common/settings.js';
import type { Store } from '../../lib/store/index.js';
import { encryptionCodec, keylessCodec } from './encryption.js';
import { offloadCodec } from './offload.js';
import { signatureCodec } from './signature.js';

/** How payloads are written to Temporal. Clients and workers must agree on it. `verify` is for the embedded server's workers. */
export function dataConverter(settings: Settings, store: Store, verify = false): DataConverter {
  const encryption = encryptionCodec(settings.variables);
  const signature = signatureCodec(settings, verify);
  if (!encryption) return { payloadCodecs: [offloadCodec(store), keylessCodec, signature] };
  return {
    payloadCodecs: [offloadCodec(store), encryption, signature],
    failureConverterPath: fileURLToPath(new URL('./failure-converter.js', import.meta.url)),
  };
}
