// Our own client: the two on npm that push layers are a 0.2 release and one built on restify, with few users each.
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { AutoCoderError, TransientError } from '../../../common/errors.js';
import type { Variables } from '../../../common/settings.js';
import { clip } from '../../../common/text.js';
import { agentFor, describeNetworkError } from '../../network/index.js';

export interface RegistryAccess {
  /** Reads a Docker `config.json`, as a Secret of type `kubernetes.io/dockerconfigjson` holds it. */
  dockerConfig?: () => Promise<string>;
  /** For the proxy and the certificates. */
  variables: Variables;
  /** Hosts that speak plain HTTP. */
  insecureHosts: string[];
  signal: AbortSignal;
}

interface Call {
  method: string;
  headers?: Record<string, string | number>;
  /** A function, because a request is sent again after logging in. */
  body?: () => Promise<Readable>;
  /** Statuses to return, besides success. */
  expect?: number[];
}

const IDLE_MS = 120_000;
/** While another worker pushes the same blob, a registry may deny having it, or fail to read it, for a moment. */
const UNSETTLED = { statuses: [400, 500], pausesMs: [100, 400, 1000] };
/** A blob or an upload has gone. The next attempt pushes it again. */
const LOST_CONTENT = /BLOB_UNKNOWN|BLOB_UPLOAD_UNKNOWN/;

/** HTTP to one registry: logs in when challenged, follows redirects, and sends credentials to no other host. */
export class RegistryConnection {
  private readonly origin: URL;
  private login: string | undefined;
  private challenge = '';
  private authorization: string | undefined;

  constructor(
    private readonly host: string,
    private readonly access: RegistryAccess,
  ) {
    const scheme = access.insecureHosts.includes(host) ? 'http' : 'https';
    this.origin = new URL(`${scheme}://${host === 'docker.io' ? 'registry-1.docker.io' : host}`);
  }

  async send(path: string, call: Call): Promise<IncomingMessage> {
    const url = new URL(path, this.origin);
    let response = await this.follow(url, call);
    // An upload's address serves only once.
    for (const pause of url.pathname.includes('/blobs/uploads/') ? [] : UNSETTLED.pausesMs) {
      if (!UNSETTLED.statuses.includes(response.statusCode ?? 0)) break;
      response.resume();
      await sleep(pause);
      response = await this.follow(url, call);
    }
    return this.checked(response, call, `${call.method} ${url.pathname}`);
  }

  private async follow(start: URL, call: Call): Promise<IncomingMessage> {
    let url = start;
    let response = await this.authorized(url, call);
    // ECR answers a login that has expired with 403.
    const isRefused = response.statusCode === 401 || (response.statusCode === 403 && this.authorization);
    if (isRefused && url.origin === this.origin.origin) {
      this.challenge = response.resume().headers['www-authenticate'] ?? this.challenge;
      this.authorization = await this.logIn(this.challenge);
      response = await this.authorized(url, call);
    }
    for (let hops = 0; hops < 5 && /^30[12378]$/.test(String(response.statusCode)); hops++) {
      url = new URL(response.resume().headers.location ?? '', url);
      response = await this.authorized(url, call);
    }
    return response;
  }

  private authorized(url: URL, call: Call): Promise<IncomingMessage> {
    return this.exchange(url, call, url.origin === this.origin.origin ? this.authorization : undefined);
  }

  private async logIn(challenge: string): Promise<string | undefined> {
    // A login may expire and be renewed while a build lasts, so each challenge reads it afresh.
    this.login = findLogin(this.host, await this.access.dockerConfig?.());
    if (!/^Bearer /i.test(challenge)) return this.login;
    const fields = Object.fromEntries([...challenge.matchAll(/(\w+)="([^"]*)"/g)].map((match) => match.slice(1)));
    const url = new URL(fields.realm ?? '', this.origin);
    if (url.protocol !== 'https:' && this.origin.protocol === 'https:') return undefined;
    if (fields.service) url.searchParams.set('service', fields.service);
    for (const scope of fields.scope?.split(' ') ?? []) url.searchParams.append('scope', scope);
    const call = { method: 'GET' };
    const response = await this.checked(await this.exchange(url, call, this.login), call, 'a login');
    const { token, access_token } = JSON.parse(await text(response)) as Record<string, string>;
    return `Bearer ${token ?? access_token}`;
  }

  private async exchange(url: URL, call: Call, authorization?: string): Promise<IncomingMessage> {
    const { signal, variables } = this.access;
    const agent = await agentFor(variables);
    const body = await call.body?.();
    const headers = { 'user-agent': 'temporal-autocoder', ...call.headers, ...(authorization && { authorization }) };
    const options = { method: call.method, headers, signal, agent, timeout: IDLE_MS };
    return new Promise((resolve, reject) => {
      const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, resolve);
      request.on('timeout', () => request.destroy(new Error('it stopped answering')));
      request.on('error', (error) => {
        const message =
          `Could not reach the registry ${this.host}: ${describeNetworkError(error, url, variables)}. ` +
          'A registry that speaks plain HTTP must be listed in AUTOCODER_INSECURE_REGISTRIES.';
        reject(signal.aborted ? signal.reason : new TransientError('setup', message));
      });
      if (body) pipeline(body, request, () => {});
      else request.end();
    });
  }

  private async checked(response: IncomingMessage, call: Call, what: string): Promise<IncomingMessage> {
    const status = response.statusCode ?? 0;
    if (status < 300 || call.expect?.includes(status)) return response;
    const answer = clip((await text(response).catch(() => '')).trim(), 300);
    const message = `The registry ${this.host} answered ${what} with ${status}. ${answer}`.trim();
    if (status === 401 || status === 403) {
      const cure = this.login
        ? "has a login that may pull and push there, and has not expired (ECR's last 12 hours)"
        : `has a login for ${this.host}`;
      throw new AutoCoderError(
        'setup',
        `${message} Check that image.registrySecret or AUTOCODER_REGISTRY_SECRET names a Secret that ${cure}.`,
      );
    }
    const lost = call.method === 'PUT' && LOST_CONTENT.test(answer);
    throw new (status >= 500 || status === 429 || status === 408 || lost ? TransientError : AutoCoderError)(
      'setup',
      message,
    );
  }
}

function findLogin(host: string, dockerConfig = '{}'): string | undefined {
  type Entry = { auth?: string; username?: string; password?: string };
  const { auths = {} } = JSON.parse(dockerConfig) as { auths?: Record<string, Entry> };
  const hostOf = (name: string): string =>
    name.replace(/^https?:\/\/|\/.*$/g, '').replace(/^(index|registry-1)\.docker\.io$/, 'docker.io');
  const entry = Object.entries(auths).find(([name]) => hostOf(name) === host)?.[1];
  return entry && `Basic ${entry.auth ?? Buffer.from(`${entry.username}:${entry.password}`).toString('base64')}`;
}
