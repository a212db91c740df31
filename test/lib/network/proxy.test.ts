import { once } from 'node:events';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { describeNetworkError, fetchFor, loginOf, proxyFor, proxyVariables } from '../../../lib/network/index.js';
import { makeAuthority, startProxy } from '../../support/proxy.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';

const authority = makeAuthority(scratch().root);
const BOTH = { HTTP_PROXY: 'plain.test:1', HTTPS_PROXY: 'http://secure.test:2' };
const route = (url: string, variables = {}) => proxyFor(new URL(url), { ...BOTH, ...variables })?.host;

test.each([
  ['p%40ss%C3%A9', 'p@ssé'],
  ['100%sure', '100%sure'],
  ['50%ab', '50%ab'],
])('the password %s is read as %s', (written, password) => {
  expect(loginOf(new URL(`http://me:${written}@proxy.test`))).toEqual({ username: 'me', password });
});

test('each scheme has its proxy, in either case, and the lower case wins', () => {
  expect([route('http://a.test'), route('https://a.test')]).toEqual(['plain.test:1', 'secure.test:2']);
  expect(route('https://a.test', { https_proxy: 'lower.test:3' })).toBe('lower.test:3');
  expect(route('https://a.test', { HTTPS_PROXY: '' })).toBeUndefined();
  expect(route('https://a.test', { HTTPS_PROXY: '', ALL_PROXY: 'http://all.test:4' })).toBe('all.test:4');
});

test.each(['localhost:1', 'ui.localhost', '127.0.0.1', '127.9.9.9', '[::1]:1', '[::ffff:127.0.0.1]', '0.0.0.0'])(
  '%s never goes through a proxy',
  (host) => expect(route(`http://${host}`, { no_proxy: 'other.test' })).toBeUndefined(),
);

test.each([
  ['*', 'a.test', true],
  ['b.test, A.test', 'x.a.test', true],
  ['.a.test', 'a.test', true],
  ['*.a.test', 'x.a.test', true],
  ['a.test', 'data.test', false],
  ['a.test,', 'b.test', false],
  ['a.test:443', 'a.test', true],
  ['a.test:443', 'a.test:8443', false],
  ['192.0.2.0/24', '192.0.2.7', true],
  ['192.0.2.0/24', '198.51.100.7', false],
  ['192.0.2.7/99', '192.0.2.7', false],
  ['2.7', '192.0.2.7', false],
  ['2001:db8::/32', '[2001:db8::5]', true],
  ['[2001:db8::5]:443', '[2001:db8::5]', true],
])('NO_PROXY=%s exempts %s: %s', (list, host, exempt) => {
  for (const name of ['NO_PROXY', 'no_proxy']) expect(!route(`https://${host}`, { [name]: list })).toBe(exempt);
});

test('a proxy that cannot be used is named, and its password is not shown', async () => {
  const refused = fetchFor({ https_proxy: 'socks5://me:secret@127.0.0.1:1' })('https://inside.test');
  await expect(refused).rejects.toMatchObject({
    code: 'setup',
    message: expect.stringMatching(/^HTTPS_PROXY(?!.*secret)/),
  });
});

test('programs get both cases, and loopback is exempt', () => {
  expect(proxyVariables({ NO_PROXY: 'a.test' })).toEqual({});
  expect(proxyVariables({ HTTP_PROXY: 'p.test:1', no_proxy: '*.a.test' })).toMatchObject({
    http_proxy: 'http://p.test:1',
    NO_PROXY: expect.stringMatching(/^\.a\.test,localhost,127\.0\.0\.1,::1/),
  });
});

describe('fetch', () => {
  test('routes each hop of a redirect on its own', async () => {
    const [proxy, end] = await Promise.all([startProxy(), serve((_, response) => response.end('arrived'))]);
    const start = await serve((_, response) => response.writeHead(302, { location: end.origin }).end());
    const response = await fetchFor({ http_proxy: proxy.url })(start.origin.replace('127.0.0.1', 'inside.test'));
    expect(await response.text()).toBe('arrived');
    expect(proxy.asked).toEqual(['GET inside.test']);
  });

  test.each(['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'SSL_CERT_DIR'])(
    'trusts %s, with and without a proxy',
    async (name) => {
      const proxy = await startProxy();
      const host = await authority.secure((await serve((_, response) => response.end('ok'))).origin);
      for (const url of [`https://${host}`, `https://${host.replace('inside.test', '127.0.0.1')}`]) {
        expect(
          await (
            await fetchFor({
              HTTPS_PROXY: proxy.url,
              [name]: name.endsWith('DIR') ? dirname(authority.file) : authority.file,
            })(url)
          ).text(),
        ).toBe('ok');
      }
      expect(proxy.asked).toEqual(['CONNECT inside.test']);
    },
  );

  test('fails when the proxy hangs up', async () => {
    const proxy = createServer((socket) => socket.once('data', () => socket.end())).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    onTestFinished(() => void proxy.close());
    const fetched = fetchFor({ https_proxy: `127.0.0.1:${proxy.address().port}` })('https://inside.test');
    await expect(fetched).rejects.toThrow('fetch failed');
  });

  test('says when the certificate is unknown, and when the proxy wants a login', async () => {
    const proxy = await startProxy();
    const url = `https://${await authority.secure((await serve(() => {})).origin)}`;
    const failure = (variables) =>
      fetchFor(variables)(url).catch((error) => describeNetworkError(error, url, variables));
    expect(await failure({ HTTPS_PROXY: proxy.url })).toMatch(/the proxy 127\.0\.0\.1:\d+; set NODE_EXTRA_CA_CERTS/);
    expect(await failure({ HTTPS_PROXY: proxy.withoutLogin })).toMatch(/407.*through the proxy/);
  });
});
