import type { Dispatcher } from 'undici';
import { messageOf } from '../../common/errors.js';
import type { Variables } from '../../common/settings.js';
import { certificateFiles, secureContextFor } from './certificates.js';
import { proxyFor, proxyHeaders } from './proxy.js';

type Undici = typeof import('undici');

const UNTRUSTED = /self.signed certificate|unable to (verify the first|get (local )?issuer) certificate|UnknownIssuer/i;

const dispatchers = new Map<string, Dispatcher>();

/** A `fetch` that follows the proxy and certificate settings. It waits for an answer until its `signal` aborts. */
export function fetchFor(variables: Variables): (url: string | URL, init?: RequestInit) => Promise<Response> {
  return async (url, init) => {
    const undici = await import('undici');
    // Each hop of a redirect is routed on its own.
    const dispatch: Dispatcher['dispatch'] = (request, handler) =>
      dispatcherFor(undici, new URL(String(request.origin)), variables).dispatch(request, handler);
    const options = { ...init, dispatcher: { dispatch } } as Parameters<Undici['fetch']>[1];
    // A mistake in the settings is thrown as itself, and not as the cause of a failed fetch.
    proxyFor(new URL(url), variables);
    return (await undici.fetch(url, options)) as unknown as Response;
  };
}

function dispatcherFor({ Agent, Pool, ProxyAgent }: Undici, url: URL, variables: Variables): Dispatcher {
  const proxy = proxyFor(url, variables);
  const isSecure = url.protocol === 'https:' || proxy?.protocol === 'https:';
  const name = JSON.stringify([proxy, isSecure && certificateFiles(variables)]);
  const known = dispatchers.get(name);
  if (known) return known;
  const tls = isSecure ? { secureContext: secureContextFor(variables) } : {};
  const factory = (origin: string | URL, options: object): Dispatcher =>
    new Pool(origin, { ...options, headersTimeout: 0, bodyTimeout: 0 });
  // Most proxies open tunnels to port 443 alone, so plain HTTP is forwarded instead.
  const dispatcher = proxy
    ? new ProxyAgent({
        uri: proxy.origin,
        headers: proxyHeaders(proxy),
        proxyTunnel: false,
        requestTls: tls,
        proxyTls: tls,
        factory,
      })
    : new Agent({ connect: tls, factory });
  dispatchers.set(name, dispatcher);
  return dispatcher;
}

/** Why a connection to `url` failed, with the proxy that it took and the cure for an unknown certificate. */
export function describeNetworkError(error: unknown, url: string | URL, variables: Variables): string {
  let cause = error;
  while (cause instanceof Error && (cause.cause || cause instanceof AggregateError)) {
    cause = cause.cause || (cause as AggregateError).errors[0];
  }
  const detail = messageOf(cause).trim();
  const proxy = routeOf(url, variables);
  return [
    detail,
    proxy && `, through the proxy ${proxy.host}`,
    UNTRUSTED.test(detail) && "; set NODE_EXTRA_CA_CERTS to a readable PEM file of the certificate's authority",
  ]
    .filter(Boolean)
    .join('');
}

function routeOf(url: string | URL, variables: Variables): URL | undefined {
  try {
    return proxyFor(new URL(url), variables);
  } catch {
    return undefined;
  }
}
