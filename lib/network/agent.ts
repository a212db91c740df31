import { type ClientRequest, Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { AgentConnectOpts } from 'agent-base';
import type { Variables } from '../../common/settings.js';
import { certificateFiles, secureContextFor } from './certificates.js';
import { proxyVariables } from './program-variables.js';
import { proxyFor, proxyHeaders } from './proxy.js';

const POOL = { keepAlive: true, maxSockets: 50 };

const shared = new Map<string, Promise<HttpAgent>>();

/** For clients of `node:http` and `node:https`: one agent for both, which routes each request by its own host. */
export function agentFor(variables: Variables): Promise<HttpAgent> {
  const name = JSON.stringify([proxyVariables(variables), certificateFiles(variables)]);
  const agent = shared.get(name) ?? createAgent(variables);
  shared.set(name, agent);
  return agent;
}

async function createAgent(variables: Variables): Promise<HttpAgent> {
  const [{ Agent }, { HttpProxyAgent }, { HttpsProxyAgent }] = await Promise.all([
    import('agent-base'),
    import('http-proxy-agent'),
    import('https-proxy-agent'),
  ]);
  const agents = new Map<string, HttpAgent>();

  function create(isSecure: boolean, proxy: URL | undefined): HttpAgent {
    if (!proxy) return isSecure ? new HttpsAgent(POOL) : new HttpAgent(POOL);
    const secureContext = proxy.protocol === 'https:' ? secureContextFor(variables) : undefined;
    const options = { headers: proxyHeaders(proxy), secureContext };
    // This agent addresses a request to the proxy only when it opens the connection, so none may be used twice.
    if (!isSecure) return new HttpProxyAgent<string>(proxy.origin, options);
    return new HttpsProxyAgent<string>(proxy.origin, { ...options, keepAlive: true });
  }

  return new (class extends Agent {
    connect(_: ClientRequest, options: AgentConnectOpts): HttpAgent {
      const { secureEndpoint: isSecure, host = 'localhost', port } = options;
      const url = new URL(`${isSecure ? 'https' : 'http'}://${/^[^[].*:|^:/.test(host) ? `[${host}]` : host}:${port}`);
      if (options.secureEndpoint) options.secureContext = secureContextFor(variables);
      const proxy = proxyFor(url, variables);
      const name = `${url.protocol}${proxy}`;
      const agent = agents.get(name) ?? create(isSecure, proxy);
      agents.set(name, agent);
      return agent;
    }
  })({ keepAlive: true });
}
