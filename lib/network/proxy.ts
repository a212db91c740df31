// Node 20 follows no proxy, and each client library has rules of its own. These hold for all of them.

import { isUtf8 } from 'node:buffer';
import { BlockList, isIP } from 'node:net';
import { AutoCoderError } from '../../common/errors.js';
import type { Variables } from '../../common/settings.js';

/** `NO_PROXY` entries that always apply. */
export const LOOPBACK = ['localhost', '127.0.0.1', '::1', '127.0.0.0/8', '0.0.0.0'];

/** The variable in either case. The lower one wins, as it does for curl. */
export function proxySetting(variables: Variables, name: string): string | undefined {
  return variables[name]?.trim() || variables[name.toUpperCase()]?.trim() || undefined;
}

export function exemptions(variables: Variables): string[] {
  return (proxySetting(variables, 'no_proxy') ?? '').split(/[\s,]+/).filter(Boolean);
}

/** The proxy for an `http:` or `https:` address. Undefined when the connection is direct. */
export function proxyFor(url: URL, variables: Variables): URL | undefined {
  const name = `${url.protocol.slice(0, -1)}_proxy`;
  const given = proxySetting(variables, name) ?? /^https?:.*/i.exec(proxySetting(variables, 'all_proxy') ?? '')?.[0];
  if (!given || [...LOOPBACK, ...exemptions(variables)].some((entry) => covers(entry, url))) return undefined;
  const address = given.includes('://') ? given : `http://${given}`;
  if (URL.canParse(address) && /^https?:/i.test(address)) return new URL(address);
  throw new AutoCoderError(
    'setup',
    `${name.toUpperCase()} is not the address of an HTTP proxy. Set it to one such as http://proxy:3128, with any ` +
      `password percent-encoded, or add ${url.hostname} to NO_PROXY.`,
  );
}

/** Unlike `decodeURIComponent`, this keeps a percent sign that encodes nothing. */
function decode(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return isUtf8(bytes) ? bytes.toString() : run;
  });
}

export function loginOf({ username, password }: URL): { username: string; password: string } | undefined {
  return username ? { username: decode(username), password: decode(password) } : undefined;
}

/** The headers that log in to a proxy. */
export function proxyHeaders(proxy: URL): Record<string, string> {
  const login = loginOf(proxy);
  return login
    ? { 'proxy-authorization': `Basic ${Buffer.from(`${login.username}:${login.password}`).toString('base64')}` }
    : {};
}

/** An entry is `*`, a domain with all below it, an IP address or a range. All but a range may name a port. */
function covers(entry: string, url: URL): boolean {
  if (entry === '*') return true;
  const [, name = entry, port] = (isIP(entry) ? null : /^\[?(.+?)\]?(?::(\d+))?$/.exec(entry)) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  const host = url.hostname.replace(/^\[|\]$|\.$/g, '');
  if (isIP(host)) return inRange(host, name);
  const domain = name.toLowerCase().replace(/^\*?\.|\.$/g, '');
  return host === domain || host.endsWith(`.${domain}`);
}

function inRange(host: string, range: string): boolean {
  const [start = '', length] = range.split('/');
  const family = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 4 ? 'ipv4' : 'ipv6');
  const width = family(start) === 'ipv4' ? 32 : 128;
  const bits = length ? Number(length) : width;
  if (!isIP(start) || !Number.isInteger(bits) || bits < 0 || bits > width) return false;
  const list = new BlockList();
  list.addSubnet(start, bits, family(start));
  return list.check(host, family(host));
}
