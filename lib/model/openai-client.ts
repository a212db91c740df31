// What OpenAI's two APIs share.
import OpenAI from 'openai';
import { Stream } from 'openai/streaming';
import { isObject, parseJson } from '../../common/json.js';
import { Rejection } from './rejection.js';
import { type Call, exchange } from './transport.js';

/** Sends one request with the SDK, and gives the body of its reply. */
export function callOpenai(call: Call, send: (client: OpenAI) => { asResponse(): Promise<Response> }): Promise<string> {
  return exchange(call, (options) => send(new OpenAI(options)).asResponse());
}

export function listModels(call: Call): Promise<string> {
  return callOpenai(call, (client) => client.models.list());
}

/** The events of a streamed reply. There are none in a stream that is malformed. */
export async function readEvents<T>(body: string): Promise<T[]> {
  const events: T[] = [];
  const quiet = new OpenAI({ apiKey: 'unused', logLevel: 'off' });
  try {
    for await (const event of Stream.fromSSEResponse<T>(new Response(`${body}\n\n`), new AbortController(), quiet)) {
      if (isObject(event)) events.push(event);
    }
  } catch (error) {
    if (error instanceof OpenAI.APIError) throw Rejection.within(error.error);
    return [];
  }
  return events;
}

/** Servers that parse past calls reject a whole conversation for one malformed call. */
export function wellFormed(callArguments: string): string {
  return isObject(parseJson(callArguments)) ? callArguments : '{}';
}
