import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { messageOf } from '../../common/errors.js';
import { anthropicMessages, chatCompletions, MODEL_NAME, messagesOf, type Protocol } from './protocols.js';
import { messagesOfInput, responses } from './responses.js';
import { play, type Script, type ScriptedRequest } from './script.js';

export interface ScriptedModel {
  /** An address for `apiBase` or `OPENAI_BASE_URL`. It ends in `/v1`. */
  url: string;
  /** The variables that point AutoCoder at this model. Their made-up keys take the place of any real ones. */
  env: Record<string, string>;
  /** Every request so far, in order of arrival. */
  requests: ScriptedRequest[];
  /** How many requests came for a step, or in all. */
  calls(step?: string): number;
  close(): Promise<void>;
}

const KEY = 'scripted-model-needs-no-key';
const ROUTES: Record<string, Protocol> = {
  'POST /v1/chat/completions': chatCompletions,
  'POST /v1/responses': responses,
  'POST /v1/messages': anthropicMessages,
};

/** Serves scripted replies on loopback, by OpenAI's two APIs and Anthropic's. It never keeps a process alive. */
export async function startScriptedModel(script: Script): Promise<ScriptedModel> {
  const requests: ScriptedRequest[] = [];
  const calls = (step?: string): number =>
    requests.filter((request) => step === undefined || request.step === step).length;

  async function serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const route = `${incoming.method} ${incoming.url?.split('?')[0]}`;
    if (route === 'GET /v1/models')
      return send(response, 200, { object: 'list', data: [{ id: MODEL_NAME, object: 'model' }] });
    const protocol = ROUTES[route];
    if (!protocol) return fail(response, 404, `The scripted model does not serve ${route}.`);

    const request = await readRequest(incoming);
    const earlier = calls(request.step);
    requests.push(request);
    const answer = await play(script, request, earlier);
    if ('status' in answer) return fail(response, answer.status, answer.error, answer.headers);
    if (!request.body.stream) return send(response, 200, protocol.whole(answer));
    response.writeHead(200, { 'content-type': 'text/event-stream' }).end(protocol.stream(answer).join(''));
  }

  const server = createServer((incoming, response) => {
    // A mistake in the script is final, so that the run fails at once instead of retrying.
    serve(incoming, response).catch((error: unknown) =>
      fail(response, 400, `The scripted model failed: ${messageOf(error)}`),
    );
  });
  server.on('connection', (socket) => socket.unref());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  server.unref();

  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `${origin}/v1`;
  return {
    url,
    env: { OPENAI_BASE_URL: url, OPENAI_API_KEY: KEY, ANTHROPIC_BASE_URL: origin, ANTHROPIC_API_KEY: KEY },
    requests,
    calls,
    async close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

async function readRequest(incoming: IncomingMessage): Promise<ScriptedRequest> {
  const body = (await json(incoming)) as Record<string, unknown>;
  const headers = Object.fromEntries(Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]));
  const messages = 'input' in body ? messagesOfInput(body) : messagesOf(body);
  const text = messages.map(({ content }) => content).join('\n\n');
  return { step: headers['x-autocoder-step'] ?? '', messages, text, headers, body };
}

function fail(
  response: ServerResponse,
  status: number,
  error: string | object = 'A scripted error.',
  headers = {},
): void {
  send(response, status, { type: 'error', error: typeof error === 'string' ? { message: error } : error }, headers);
}

function send(response: ServerResponse, status: number, body: unknown, headers = {}): void {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
}
