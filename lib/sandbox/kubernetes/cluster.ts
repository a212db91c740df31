import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import {
  ApiException,
  AuthorizationV1Api,
  BatchV1Api,
  type Configuration,
  CoreV1Api,
  createConfiguration,
  KubeConfig,
  NetworkingV1Api,
  type RequestContext,
  ServerConfiguration,
} from '@kubernetes/client-node';
import { AutoCoderError, messageOf, TransientError } from '../../../common/errors.js';
import type { Variables } from '../../../common/settings.js';
import { type ClusterSettings, readClusterSettings } from './settings.js';

export interface Cluster {
  settings: ClusterSettings;
  config: KubeConfig;
  core: CoreV1Api;
  batch: BatchV1Api;
  networking: NetworkingV1Api;
  authorization: AuthorizationV1Api;
}

const REQUEST_MS = 30_000;

export function connect(variables: Variables): Cluster {
  const config = loadConfig(variables);
  const server = config.getCurrentCluster()?.server;
  if (!server) throw new AutoCoderError('setup', 'The kubeconfig has no current context: kubectl config use-context.');
  // The client has no time limit of its own.
  const limit = async (request: RequestContext): Promise<RequestContext> => {
    request.setSignal(AbortSignal.timeout(REQUEST_MS));
    return request;
  };
  const api: Configuration = createConfiguration({
    baseServer: new ServerConfiguration(server, {}),
    authMethods: { default: config },
    promiseMiddleware: [{ pre: limit, post: async (response) => response }],
  });
  return {
    settings: readClusterSettings(variables),
    config,
    core: new CoreV1Api(api),
    batch: new BatchV1Api(api),
    networking: new NetworkingV1Api(api),
    authorization: new AuthorizationV1Api(api),
  };
}

/** Not `loadFromDefault`, which falls back to whatever listens on localhost:8080. */
function loadConfig(variables: Variables): KubeConfig {
  const config = new KubeConfig();
  if (!variables.KUBECONFIG && variables.KUBERNETES_SERVICE_HOST) {
    config.loadFromCluster();
    return config;
  }
  const paths = variables.KUBECONFIG || join(variables.HOME || homedir(), '.kube/config');
  const [first, ...others] = paths.split(delimiter).filter((path) => existsSync(path));
  if (!first) {
    throw new AutoCoderError(
      'setup',
      `The kubernetes sandbox found no cluster: ${paths} does not exist. Set KUBECONFIG, or run the worker in a pod.`,
    );
  }
  try {
    config.loadFromFile(first);
    for (const path of others) {
      const other = new KubeConfig();
      other.loadFromFile(path);
      config.mergeConfig(other, Boolean(config.currentContext));
    }
  } catch (error) {
    // A parser's message goes on to quote the file, keys and all.
    throw new AutoCoderError('setup', `Could not read the kubeconfig ${paths}: ${messageOf(error).split('\n')[0]}`);
  }
  return config;
}

/** Gives undefined for the statuses in `tolerated`, and explains any other failure. */
export function ask<T>(action: string, request: Promise<T>): Promise<T>;
export function ask<T>(action: string, request: Promise<T>, ...tolerated: number[]): Promise<T | undefined>;
export function ask<T>(action: string, request: Promise<T>, ...tolerated: number[]): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (!(error instanceof ApiException)) throw explainStatus(action, undefined, messageOf(error));
    if (tolerated.includes(error.code)) return undefined;
    throw explainStatus(action, error.code, statusMessage(error.body));
  });
}

function statusMessage(body: unknown): string {
  try {
    return String((typeof body === 'string' ? JSON.parse(body) : body).message);
  } catch {
    return String(body);
  }
}

/** `action` reads like `create a Job in autocoder-runs`. */
export function explainStatus(action: string, status: number | undefined, detail: string): Error {
  if (status === undefined || status >= 500 || status === 429 || status === 409) {
    return new TransientError('setup', `The Kubernetes API did not answer a request to ${action}: ${detail}`);
  }
  if (/exceeded quota/.test(detail)) return new TransientError('setup', quotaMessage(detail));
  if (status === 401) {
    return new TransientError('setup', `Kubernetes did not accept the worker's credentials to ${action}: ${detail}`);
  }
  if (status === 403 && /cannot \w+ resource|^$/.test(detail)) {
    return new AutoCoderError(
      'setup',
      `The worker lacks the RBAC permission to ${action}. Apply the Roles and RoleBindings of deploy/kubernetes. ${detail}`.trim(),
    );
  }
  const cure = status === 404 ? ' Apply deploy/kubernetes, which makes the namespaces.' : '';
  return new AutoCoderError('setup', `Kubernetes refused to ${action}: ${detail}.${cure}`);
}

export function quotaMessage(detail: string): string {
  return `The namespace's quota is full. Raise its ResourceQuota, or ask for smaller resources. ${detail}`;
}
