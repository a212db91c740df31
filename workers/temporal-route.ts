// The way to a Temporal server that is not on this machine: through the proxy, and trusting the user's authorities.
import type { ConnectionOptions } from '@temporalio/client';
import type { NativeConnectionOptions } from '@temporalio/worker';
import { AutoCoderError } from '../common/errors.js';
import type { Variables } from '../common/settings.js';
import { loginOf, proxyFor, trustedCertificates } from '../lib/network/index.js';

type Connection = Pick<ConnectionOptions, 'tls' | 'apiKey'> & { address: string };

function withPort(address: string): string {
  return /:\d+$/.test(address) ? address : `${address}:7233`;
}

/** gRPC is always tunnelled, and by its own convention takes the first of these that is set, with or without TLS. */
function proxyOf(
  { address }: Connection,
  variables: Variables,
): { host: string; login: ReturnType<typeof loginOf> } | undefined {
  const { grpc_proxy, https_proxy, HTTPS_PROXY, http_proxy, HTTP_PROXY, no_grpc_proxy, no_proxy } = variables;
  const url = `https://${withPort(address)}`;
  if (!URL.canParse(url)) return undefined;
  const proxy = proxyFor(new URL(url), {
    ...variables,
    https_proxy: grpc_proxy || https_proxy || HTTPS_PROXY || http_proxy || HTTP_PROXY,
    no_proxy: no_grpc_proxy || no_proxy,
  });
  if (proxy?.protocol === 'https:') {
    throw new AutoCoderError(
      'setup',
      `Temporal's SDK cannot use a proxy that itself speaks TLS. Give HTTPS_PROXY an http:// address, or add ${address} to NO_PROXY.`,
    );
  }
  return proxy && { host: `${proxy.hostname}:${proxy.port || 80}`, login: loginOf(proxy) };
}

/** An authority that Temporal's own settings name stays the only one. */
function trusting({ tls, apiKey }: Connection, variables: Variables): Pick<Connection, 'tls'> {
  const given = typeof tls === 'object' ? tls : undefined;
  if (!(tls ?? apiKey) || given?.serverRootCACertificate) return {};
  const certificates = trustedCertificates(variables);
  return certificates ? { tls: { ...given, serverRootCACertificate: Buffer.from(certificates) } } : {};
}

export function clientRoute(connection: Connection, variables: Variables): ConnectionOptions {
  const proxy = proxyOf(connection, variables);
  if (!proxy) return trusting(connection, variables);
  const { host, login } = proxy;
  // These are the options that grpc-js would derive from the process's own lower-case variables.
  const channelArgs = {
    'grpc.http_connect_target': `dns:${withPort(connection.address)}`,
    'grpc.default_authority': withPort(connection.address),
    ...(login && { 'grpc.http_connect_creds': `${login.username}:${login.password}` }),
  };
  return { ...trusting(connection, variables), address: host, channelArgs };
}

export function workerRoute(connection: Connection, variables: Variables): NativeConnectionOptions {
  const proxy = proxyOf(connection, variables);
  return {
    ...trusting(connection, variables),
    ...(proxy && { proxy: { type: 'http-connect', targetHost: proxy.host, basicAuth: proxy.login } }),
  };
}
