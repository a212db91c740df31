// Builds as Jobs, and the registry.
import { randomUUID } from 'node:crypto';
import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { afterEach, expect, inject, onTestFinished, test } from 'vitest';
import { parseReference } from '../../lib/sandbox/image/reference.js';
import { Repository } from '../../lib/sandbox/image/repository.js';
import { work } from '../lib/sandbox/rig.js';
import { scratch } from '../support/scratch.js';
import { backend, serveToPods } from './support/backend.js';
import { kubectl, list, podsCreated } from './support/kubectl.js';
import { BUILDS, INSECURE, REGISTRY } from './support/settings.js';
import { nothingLeft, until } from './support/waiting.js';

const tmp = scratch();
afterEach(nothingLeft);

const emptyRegistry = () => ({ AUTOCODER_REGISTRY: `${inject('imageSettings').AUTOCODER_REGISTRY}/${randomUUID()}` });

async function layersOf(image: string) {
  const reference = parseReference(image);
  const repository = new Repository(reference, {
    insecureHosts: INSECURE.split(','),
    variables: process.env,
    signal: work().signal,
  });
  return (await repository.manifest(reference.version))?.manifest.layers.map(({ digest }) => digest) ?? [];
}

test('workers share one build, never repeat it, and add a package as one more layer', async () => {
  const registry = emptyRegistry();
  const [first, second, third] = await Promise.all([1, 2, 3].map(() => backend('kubernetes', tmp, registry)));
  const before = await podsCreated(BUILDS);
  const built = await Promise.all([first, first, second].map((worker) => worker.prepare([], ['autocoder-greeter'])));
  built.push(await third.prepare([], ['autocoder-greeter']));
  const { image } = built[0].environment;
  expect(image).toMatch(/\/autocoder-environment@sha256:[0-9a-f]{64}$/);
  expect(built.map(({ environment }) => environment.image)).toEqual(Array(4).fill(image));
  expect(await podsCreated(BUILDS)).toBe(before + 1);

  // `idna` sorts before the others. The system layer exists, so this build needs no root.
  await kubectl('label', 'namespace', BUILDS, '--overwrite', 'pod-security.kubernetes.io/enforce=restricted');
  onTestFinished(async () => {
    await kubectl('label', 'namespace', BUILDS, '--overwrite', 'pod-security.kubernetes.io/enforce=baseline');
  });
  const [old, added] = [
    await layersOf(image),
    await layersOf((await third.prepare(['idna'], ['autocoder-greeter'])).environment.image),
  ];
  expect(added).toEqual(expect.arrayContaining(old));
  expect(added).toHaveLength(old.length + 1);
  await expect(third.prepare([], ['jq'])).rejects.toThrow(/refused the pod .* violates PodSecurity "restricted/);
});

test('cancelling the run that started a build does not fail the run that joined it', async () => {
  const registry = emptyRegistry();
  const [first, second] = await Promise.all([1, 2].map(() => backend('kubernetes', tmp, registry)));
  const stop = new AbortController();
  const cancelled = first.prepare([], [], {}, work(stop.signal)).catch((error) => error);
  await until(async () => expect(await list(BUILDS, 'jobs')).toHaveLength(1));
  const joined = second.prepare();
  await until(async () => expect((await list(BUILDS, 'pods'))[0].status.phase).toBe('Running'));
  stop.abort('cancelled');
  expect(await cancelled).toBe('cancelled');
  expect(await joined).toMatchObject({ status: 'ready' });
});

test('a build that runs out of time names its setting', async () => {
  const worker = await backend('kubernetes', tmp, { ...emptyRegistry(), AUTOCODER_BUILD_TIMEOUT: '100ms' });
  await expect(worker.prepare()).rejects.toThrow('The image build ran out of time. Raise AUTOCODER_BUILD_TIMEOUT.');
});

/** The real registry, behind a door that asks for a login. */
async function guardedRegistry(scheme: 'Basic' | 'Bearer') {
  const login = `Basic ${btoa('robot:right')}`;
  const [real] = REGISTRY.split('/');
  const plain = INSECURE.split(',').includes(real);
  const address = await serveToPods((request, response) => {
    const { authorization, ...headers } = request.headers;
    const url = new URL(request.url, `${plain ? 'http' : 'https'}://${real}`);
    const push = request.method === 'GET' || request.method === 'HEAD' ? '' : ',push';
    if (url.pathname === '/token') {
      response
        .writeHead(authorization === login ? 200 : 401)
        .end(JSON.stringify({ token: url.searchParams.get('scope') }));
    } else if (
      scheme === 'Basic' ? authorization === login : authorization?.startsWith(`Bearer repository:x:pull${push}`)
    ) {
      const forward = (plain ? httpRequest : httpsRequest)(url, { method: request.method, headers }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      request.pipe(forward);
    } else {
      const challenge = `${scheme} realm="http://${address}/token",service="tests",scope="repository:x:pull${push}"`;
      response.writeHead(401, { 'www-authenticate': challenge }).end();
    }
  });
  return address;
}

test.each(['Basic', 'Bearer'] as const)('registrySecret logs in to a registry that asks for %s', async (scheme) => {
  const host = await guardedRegistry(scheme);
  const registry = emptyRegistry().AUTOCODER_REGISTRY.replace(/^[^/]+/, host);
  const worker = await backend('kubernetes', tmp, { AUTOCODER_INSECURE_REGISTRIES: `${INSECURE},${host}` });
  const prepare = (registrySecret?: string) => worker.prepare([], [], { image: { registry, registrySecret } });
  const secret = (verb: string, ...flags: string[]) => kubectl('-n', BUILDS, verb, 'secret', ...flags);
  const create = (password: string) =>
    secret(
      'create',
      'docker-registry',
      'autocoder-registry',
      `--docker-server=${host}`,
      '--docker-username=robot',
      `--docker-password=${password}`,
    );
  onTestFinished(async () => void (await secret('delete', 'autocoder-registry', '--ignore-not-found')));

  await expect(prepare()).rejects.toThrow(/with 401.*has a login for/);
  await expect(prepare('autocoder-registry')).rejects.toThrow(/no registry Secret autocoder-registry/);
  await expect(prepare('other')).rejects.toThrow(/lacks the RBAC permission to read the Secret/);
  await create('wrong');
  await expect(prepare('autocoder-registry')).rejects.toThrow(/with 401.*may pull and push/);
  await secret('delete', 'autocoder-registry');
  await create('right');
  const { image } = (await prepare('autocoder-registry')).environment;
  expect((await layersOf(image.replace(host, REGISTRY.split('/')[0]))).length).toBeGreaterThan(5);
});
