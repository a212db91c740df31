import { NativeConnection } from '@temporalio/worker';
import { expect, test } from 'vitest';
import { workerRoute } from '../../workers/temporal-route.js';
import { configuredTarget } from '../../workers/temporal-target.js';
import { shared } from '../support/product.js';
import { makeAuthority, startProxy } from '../support/proxy.js';
import { scratch } from '../support/scratch.js';

const authority = makeAuthority(scratch().root);

test('a server on loopback is never reached through the proxy', async () => {
  const [proxy, { address }] = await Promise.all([startProxy(), shared.temporal()]);
  const variables = { http_proxy: proxy.url, https_proxy: proxy.url, no_proxy: 'other.test' };
  for (const more of [{}, { TEMPORAL_ADDRESS: address.replace('127.0.0.1', 'localhost') }]) {
    expect(await shared.cli(['list'], { ...variables, ...more })).toMatchObject({ code: 0 });
  }
  expect(proxy.asked).toEqual([]);
});

test.each(['HTTPS_PROXY', 'http_proxy'])('clients and workers reach a remote server through %s', async (name) => {
  const [proxy, { address }] = await Promise.all([startProxy(), shared.temporal()]);
  const reach =
    name === 'HTTPS_PROXY'
      ? {
          TEMPORAL_ADDRESS: await authority.secure(`http://${address}`, 'h2'),
          TEMPORAL_TLS: 'true',
          AWS_CA_BUNDLE: authority.file,
        }
      : { TEMPORAL_ADDRESS: address.replace('127.0.0.1', 'inside.test') };
  const variables = { ...reach, [name]: proxy.url, TEMPORAL_CONFIG_FILE: '/dev/null' };
  expect(await shared.cli(['list'], variables)).toMatchObject({ code: 0 });
  expect(proxy.asked).toEqual(['CONNECT inside.test']);

  const { connection } = configuredTarget(variables);
  await (await NativeConnection.connect({ ...connection, ...workerRoute(connection, variables) })).close();
  expect(proxy.asked).toEqual(['CONNECT inside.test', 'CONNECT inside.test']);
});
