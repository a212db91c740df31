import { buffer } from 'node:stream/consumers';
import type { Payload, PayloadCodec } from '@temporalio/common';
import { refSchema } from '../../common/contracts/values.js';
import type { Store } from '../../lib/store/index.js';

const LARGE = 128 * 1024;
const MARK = 'autocoder-offloaded';

/** Moves the data of any large payload to the store, and leaves its reference, as JSON, in the history. */
export function offloadCodec(store: Store): PayloadCodec {
  const encode = async (payload: Payload): Promise<Payload> => {
    if (!payload.data || payload.data.length <= LARGE) return payload;
    const ref = await store.put(payload.data);
    return { metadata: { ...payload.metadata, [MARK]: Buffer.from('1') }, data: Buffer.from(JSON.stringify(ref)) };
  };
  const decode = async (payload: Payload): Promise<Payload> => {
    const { [MARK]: marked, ...metadata } = payload.metadata ?? {};
    if (!marked || !payload.data) return payload;
    const ref = refSchema.parse(JSON.parse(Buffer.from(payload.data).toString()));
    return { metadata, data: await buffer(await store.read(ref)) };
  };
  return {
    encode: (payloads) => Promise.all(payloads.map(encode)),
    decode: (payloads) => Promise.all(payloads.map(decode)),
  };
}
