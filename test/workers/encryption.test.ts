import { randomBytes } from 'node:crypto';
import { defaultPayloadConverter as converter, type PayloadCodec } from '@temporalio/common';
import { expect, test } from 'vitest';
import { encryptionCodec, keylessCodec } from '../../workers/codecs/encryption.js';

const [oldKey, newKey] = [randomBytes(32).toString('base64'), randomBytes(32).toString('base64')];
const codec = (...keys: string[]) => encryptionCodec({ AUTOCODER_ENCRYPTION_KEYS: keys.join() }) as PayloadCodec;
const values = [{ prompt: 'Total the salaries' }, undefined, ''];
const payloads = values.map((value) => converter.toPayload(value));
const read = async (reader: PayloadCodec, encoded: typeof payloads) =>
  (await reader.decode(encoded)).map((payload) => converter.fromPayload(payload));

test('without a key there is no codec, and a short key is refused without being shown', () => {
  expect(encryptionCodec({})).toBeUndefined();
  expect(() => codec(newKey, 'hunter2')).toThrow(/^Key 2 of AUTOCODER_ENCRYPTION_KEYS is not 32 bytes(?!.*hunter2)/);
});

test('values come back, and what is stored shows neither them nor that two are equal', async () => {
  const [first, second] = [await codec(newKey).encode(payloads), await codec(newKey).encode(payloads)];
  expect(Buffer.from(first[0]?.data ?? []).includes('salaries')).toBe(false);
  expect(first[0]?.data).not.toEqual(second[0]?.data);
  expect(await read(codec(newKey), first)).toEqual(values);
});

test('after a rotation old and plain payloads stay readable, and new ones need the new key', async () => {
  const rotated = codec(newKey, oldKey);
  expect(await read(rotated, await codec(oldKey).encode(payloads))).toEqual(values);
  expect(await read(rotated, payloads)).toEqual(values);
  await expect(read(codec(oldKey), await rotated.encode(payloads))).rejects.toThrow(/key .* that is not in/);
});

test('a reader with no key is told which setting it lacks', async () => {
  expect(await read(keylessCodec, payloads)).toEqual(values);
  await expect(read(keylessCodec, await codec(newKey).encode(payloads))).rejects.toThrow('AUTOCODER_ENCRYPTION_KEYS');
});

test('a changed or shortened payload is refused', async () => {
  const [payload] = await codec(newKey).encode(payloads);
  const data = Buffer.from(payload?.data ?? []);
  const flipped = data.map((byte, index) => (index === 20 ? byte ^ 1 : byte));
  for (const changed of [flipped, data.subarray(0, 10)]) {
    await expect(codec(newKey).decode([{ ...payload, data: changed }])).rejects.toThrow(/was changed/);
  }
});
