import { AutoCoderError, TransientError } from '../../common/errors.js';
import { STALL_VARIABLE } from '../../common/model-variables.js';
import { describeNetworkError, fetchFor } from '../network/index.js';
import { type Endpoint, redact } from './endpoint.js';
import { Rejection, Unanswered } from './rejection.js';

const MAX_REPLY_BYTES = 64 * 2 ** 20;
/** The SDKs also take headers from the process's environment, which may belong to another run. Only these pass. */
const SDK_HEADERS = ['accept', 'content-type', 'user-agent', 'anthropic-version'];

export interface Call {
  endpoint: Endpoint;
  step: string;
  signal: AbortSignal | undefined;
}

/** What an SDK client is built with, so that it reads no setting of its own and never retries. */
export interface ClientOptions {
  baseURL: string;
  defaultQuery: Record<string, string>;
  apiKey: string;
  fetch: typeof fetch;
  maxRetries: 0;
  timeout: number;
  logLevel: 'off';
}

/** Runs one SDK request, and gives the whole body of its reply. Throws a `Rejection` for an HTTP error. */
export async function exchange(call: Call, send: (options: ClientOptions) => Promise<unknown>): Promise<string> {
  let download: Promise<string> | undefined;
  const sent = send({
    baseURL: call.endpoint.address,
    defaultQuery: call.endpoint.query,
    apiKey: 'set-by-the-transport',
    maxRetries: 0,
    // Only silence ends a call: a slow model may rightly write for a long time.
    timeout: 2 ** 31 - 1,
    logLevel: 'off',
    fetch: async (url, init) => {
      download = fetchBody(call, String(url), init);
      return new Response(await download);
    },
  });
  // The SDKs' errors drop bodies of unknown shape and may quote the key, so ours take their place.
  await sent.catch((error: unknown) => download ?? Promise.reject(error));
  return download ?? '';
}

async function fetchBody({ endpoint, step, signal }: Call, url: string, init?: RequestInit): Promise<string> {
  const stall = new AbortController();
  const timer = setTimeout(() => stall.abort(), endpoint.stallSeconds * 1000);
  let response: Response | undefined;
  const chunks: Uint8Array[] = [];
  try {
    response = await fetchFor(endpoint.network)(url, {
      method: init?.method,
      body: init?.body,
      headers: headersFor(endpoint, step, new Headers(init?.headers)),
      // A redirect could carry the key to another host.
      redirect: 'manual',
      signal: AbortSignal.any(signal ? [signal, stall.signal] : [stall.signal]),
    });
    let size = 0;
    for await (const chunk of response.body ?? []) {
      timer.refresh();
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) throw new Error('the reply has no end');
    }
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof AutoCoderError) throw error;
    throw stall.signal.aborted ? stalled(endpoint) : broken(endpoint, error, response !== undefined);
  } finally {
    clearTimeout(timer);
  }
  const body = Buffer.concat(chunks).toString();
  if (!response.ok) throw new Rejection(response.status, body, response.headers);
  return body;
}

function headersFor({ key }: Endpoint, step: string, fromSdk: Headers): Record<string, string> {
  return {
    ...Object.fromEntries([...fromSdk].filter(([name]) => SDK_HEADERS.includes(name))),
    ...(key && { authorization: `Bearer ${key}` }),
    'X-AutoCoder-Step': step,
  };
}

function stalled({ address, stallSeconds }: Endpoint): Unanswered {
  return new Unanswered(
    'model',
    `The model at ${address} sent nothing for ${stallSeconds} s. If it is just slow, raise ${STALL_VARIABLE}.`,
  );
}

function broken(endpoint: Endpoint, error: unknown, connected: boolean): TransientError {
  const { address, addressSetting, network } = endpoint;
  const detail = redact(describeNetworkError(error, address, network), endpoint);
  return new TransientError(
    'model',
    connected
      ? `The connection to the model at ${address} broke before the reply ended (${detail}).`
      : `Cannot reach the model at ${address} (${detail}). Check that it is running, and check ${addressSetting}.`,
  );
}
