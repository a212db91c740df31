import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';
import type { Payload, PayloadCodec } from '@temporalio/common';
import { AutoCoderError } from '../../common/errors.js';
import { listSetting, type Variables } from '../../common/settings.js';

const SETTING = 'AUTOCODER_ENCRYPTION_KEYS';
const ENCODING = 'binary/encrypted';
const KEY_ID = 'encryption-key-id';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export class UnknownKeyError extends AutoCoderError {}

interface Key {
  id: string;
  bytes: Buffer;
}

/**
 * Encrypts what Temporal stores, with AES-256-GCM. The first key of `AUTOCODER_ENCRYPTION_KEYS` encrypts, and any of
 * them decrypts. Plain payloads are read as they are, so runs from before the setting stay readable.
 */
export function encryptionCodec(variables: Variables): PayloadCodec | undefined {
  const keys = listSetting(variables, SETTING)?.map(parseKey) ?? [];
  const [current] = keys;
  if (!current) return undefined;
  return {
    encode: (payloads) => Promise.all(payloads.map((payload) => encrypt(payload, current))),
    decode: (payloads) => Promise.all(payloads.map((payload) => decrypt(payload, keys))),
  };
}

/** For a process with no key: it writes plain payloads, and says what an encrypted one needs. */
export const keylessCodec: PayloadCodec = {
  encode: async (payloads) => payloads,
  decode: (payloads) => Promise.all(payloads.map((payload) => decrypt(payload, []))),
};

function parseKey(text: string, index: number): Key {
  if (!/^[\w+/-]{43}=?$/.test(text)) {
    throw new AutoCoderError(
      'setup',
      `Key ${index + 1} of ${SETTING} is not 32 bytes in base64. Make one with: openssl rand -base64 32`,
    );
  }
  const bytes = Buffer.from(text, 'base64');
  return { id: createHmac('sha256', bytes).update(KEY_ID).digest('hex').slice(0, 16), bytes };
}

/** The data is the nonce, the encrypted protobuf of the whole payload, and the tag. */
async function encrypt(payload: Payload, key: Key): Promise<Payload> {
  const plain = (await payloadMessage()).encode(payload).finish();
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', key.bytes, nonce);
  return {
    metadata: { encoding: Buffer.from(ENCODING), [KEY_ID]: Buffer.from(key.id) },
    data: Buffer.concat([nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]),
  };
}

async function decrypt(payload: Payload, keys: Key[]): Promise<Payload> {
  const label = (name: string): string => Buffer.from(payload.metadata?.[name] ?? []).toString();
  if (label('encoding') !== ENCODING) return payload;
  const key = keys.find(({ id }) => id === label(KEY_ID));
  if (!key) {
    throw new UnknownKeyError(
      'setup',
      `This run was encrypted with a key (id ${label(KEY_ID)}) that is not in ${SETTING}. Add that key to the list.`,
    );
  }
  const message = await payloadMessage();
  const data = payload.data ?? new Uint8Array();
  try {
    const nonce = data.subarray(0, NONCE_BYTES);
    const cipher = createDecipheriv('aes-256-gcm', key.bytes, nonce, { authTagLength: TAG_BYTES });
    cipher.setAuthTag(data.subarray(-TAG_BYTES));
    return message.decode(Buffer.concat([cipher.update(data.subarray(NONCE_BYTES, -TAG_BYTES)), cipher.final()]));
  } catch (cause) {
    throw new AutoCoderError('setup', 'An encrypted payload was changed after it was written.', { cause });
  }
}

async function payloadMessage(): Promise<typeof import('@temporalio/proto').temporal.api.common.v1.Payload> {
  return (await import('@temporalio/proto')).default.temporal.api.common.v1.Payload;
}
