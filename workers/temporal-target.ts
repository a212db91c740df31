import type { ConnectionOptions } from '@temporalio/client';
import { type ClientConnectConfig, loadClientConnectConfig } from '@temporalio/envconfig';
import { AutoCoderError, messageOf } from '../common/errors.js';
import type { Variables } from '../common/settings.js';

/** Where a Temporal server is, and how to sign in. */
export interface Target {
  connection: ClientConnectConfig['connectionOptions'] & { address: string };
  namespace: string;
}

function loadConfig(overrideEnvVars: Record<string, string>): ClientConnectConfig {
  try {
    return loadClientConnectConfig({ overrideEnvVars });
  } catch (error) {
    // The library trips over a file that holds no profile.
    if (!(error instanceof TypeError) || overrideEnvVars.TEMPORAL_PROFILE) throw error;
    return loadClientConnectConfig({ overrideEnvVars, disableFile: true });
  }
}

/** The server that Temporal's own variables or profiles name. Undefined when there are none: the embedded one serves. */
export function configuredTarget(variables: Variables): Target | undefined {
  const set = Object.entries(variables).filter((entry): entry is [string, string] => Boolean(entry[1]));
  try {
    const { connectionOptions: connection, namespace } = loadConfig(Object.fromEntries(set));
    if (!connection.address && !namespace && !connection.apiKey && !connection.tls) return undefined;
    return {
      connection: { ...connection, address: connection.address ?? 'localhost:7233' },
      namespace: namespace ?? 'default',
    };
  } catch (error) {
    throw new AutoCoderError(
      'setup',
      `Temporal's settings cannot be read: ${messageOf(error)}. Check TEMPORAL_PROFILE and TEMPORAL_CONFIG_FILE.`,
    );
  }
}

/** What a client connects with. grpc-js would follow `http_proxy` even to loopback, so it is told to follow none. */
export async function clientOptions({ connection }: Target, variables: Variables): Promise<ConnectionOptions> {
  const isPlainLoopback = connection.address.startsWith('127.0.0.1:') && !connection.tls && !connection.apiKey;
  const route = isPlainLoopback ? {} : (await import('./temporal-route.js')).clientRoute(connection, variables);
  const channelArgs = { 'grpc.max_reconnect_backoff_ms': 1000, 'grpc.enable_http_proxy': 0, ...route.channelArgs };
  return { ...connection, ...route, channelArgs };
}

export function unreachable(target: Target, cause: unknown): AutoCoderError {
  return new AutoCoderError(
    'setup',
    `Temporal at ${target.connection.address} cannot be reached: ${messageOf(cause)}. Check TEMPORAL_ADDRESS, ` +
      'TEMPORAL_API_KEY, the TLS settings and any proxy, or unset the TEMPORAL_ variables to use the embedded server.',
  );
}
