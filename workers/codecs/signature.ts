// Where the embedded server cannot be closed to other accounts, its workers act only on what the owner has signed.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Payload, PayloadCodec, SerializationContext } from '@temporalio/common';
import { UNSIGNED } from '../../common/contracts/temporal.js';
import { AutoCoderError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Settings } from '../../common/settings.js';

const SIGNATURE = 'autocoder-signature';

/** `temporal/signing.json` in the home. A home whose server has always been private has none, and signs nothing. */
export interface Signing {
  version: 1;
  key: string;
  /** The workflow ids and payload digests of the runs and schedules that were open when the key was made. */
  adopted: string[];
}

export function signingFile({ home }: Settings): string {
  return join(home, 'temporal', 'signing.json');
}

export function readSigning(settings: Settings): Signing | undefined {
  const file = signingFile(settings);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

export function digestOf({ metadata, data }: Payload): string {
  const labels = Object.entries(metadata ?? {})
    .filter(([name]) => name !== SIGNATURE)
    .map(([name, value]) => JSON.stringify([name, Buffer.from(value).toString('hex')]));
  return createHash('sha256')
    .update(`${labels.sort().join()}\n`)
    .update(data?.length ? data : '')
    .digest('hex');
}

/** A schedule adds the time to the id that it was given. */
export function withoutTime(workflowId: string): string {
  return workflowId.replace(/-\d{4}-\d\d-\d\dT[\d:.]+Z$/, '');
}

function idOf(context?: SerializationContext): string {
  return (context && 'workflowId' in context && context.workflowId) || '';
}

/** It covers the workflow's id, so that a signed request cannot be copied into another run. */
function sign(key: string, workflowId: string, digest: string): string {
  return createHmac('sha256', key)
    .update(JSON.stringify([withoutTime(workflowId), digest]))
    .digest('hex');
}

function isSame(given: unknown, expected: string): boolean {
  const bytes = Buffer.from(typeof given === 'string' || given instanceof Uint8Array ? given : '');
  return bytes.length === expected.length && timingSafeEqual(bytes, Buffer.from(expected));
}

/** The Web UI cannot add metadata to a payload, so an input for it carries its signature inside. */
export function signInput(settings: Settings, workflowId: string, input: unknown): unknown {
  const key = readSigning(settings)?.key;
  return key ? { signature: sign(key, workflowId, `input ${hashOf(input)}`), input } : input;
}

function asPayload(value: unknown): Payload {
  return { metadata: { encoding: Buffer.from('json/plain') }, data: Buffer.from(JSON.stringify(value)) };
}

function openInput(key: string, workflowId: string, { data }: Payload): Payload | undefined {
  try {
    const { signature, input } = JSON.parse(Buffer.from(data ?? []).toString());
    return isSame(signature, sign(key, workflowId, `input ${hashOf(input)}`)) ? asPayload(input) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Signs every payload. With `verify`, as in the embedded server's workers, it also replaces every payload that the
 * owner did not sign. That covers each way in: a workflow's input, an update, and an activity's input or result.
 */
export function signatureCodec(settings: Settings, verify: boolean): PayloadCodec {
  let known: { key: string; adopted: Set<string> } | undefined;
  // The key is made when the server starts, which may be later than this codec.
  const current = (): typeof known => {
    const signing = known ? undefined : readSigning(settings);
    if (signing) known = { key: signing.key, adopted: new Set(signing.adopted) };
    return known;
  };
  return {
    async encode(payloads, context) {
      const key = current()?.key;
      if (!key) return payloads;
      return payloads.map((payload) => ({
        data: payload.data,
        metadata: { ...payload.metadata, [SIGNATURE]: Buffer.from(sign(key, idOf(context), digestOf(payload))) },
      }));
    },
    async decode(payloads, context) {
      const owner = verify && current();
      if (!owner) return payloads;
      const id = idOf(context);
      return payloads.map((payload) => {
        // This is `undefined`, as in a heartbeat, and asks for nothing.
        if (!payload.data?.length) return payload;
        const digest = digestOf(payload);
        if (isSame(payload.metadata?.[SIGNATURE], sign(owner.key, id, digest))) return payload;
        if (owner.adopted.has(withoutTime(id)) && owner.adopted.has(digest)) return payload;
        if (context?.type === 'activity') throw new AutoCoderError('bad_input', UNSIGNED);
        // An error here would be retried for ever. A workflow refuses this input, and so ends with the reason.
        return openInput(owner.key, id, payload) ?? asPayload(UNSIGNED);
      });
    },
  };
}
