// A registry's passing faults, which a real one gives only when two pushes happen to meet.
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { TransientError } from '../../../../common/errors.js';
import { parseReference } from '../../../../lib/sandbox/image/reference.js';
import { Repository } from '../../../../lib/sandbox/image/repository.js';
import { serve } from '../../../support/serve.js';

/** It has every blob, and refuses the first `times` manifests with `code`. */
async function refusing(code: string, times: number) {
  const manifests = [];
  const { origin } = await serve(async (request, response) => {
    if (request.method !== 'PUT') return response.end();
    const refused = manifests.push(await text(request)) <= times;
    response.writeHead(refused ? 400 : 201).end(refused ? JSON.stringify({ errors: [{ code }] }) : '');
  });
  const { host } = new URL(origin);
  const access = { insecureHosts: [host], variables: {}, signal: new AbortController().signal };
  return { manifests, push: () => new Repository(parseReference(`${host}/images`), access).pushImage('tag', {}, []) };
}

test('a manifest is sent again, whole, when the registry denies its blob for a moment', async () => {
  const { manifests, push } = await refusing('MANIFEST_BLOB_UNKNOWN', 1);
  expect(await push()).toMatch(/^sha256:/);
  expect(manifests).toEqual([expect.stringContaining('"schemaVersion":2'), manifests[0]]);
});

test.each([
  ['MANIFEST_BLOB_UNKNOWN', true],
  ['MANIFEST_INVALID', false],
])('%s that lasts is reported, and the build is retried: %s', async (code, retried) => {
  const error = await (await refusing(code, Infinity)).push().catch((thrown) => thrown);
  expect(error.message).toContain(code);
  expect(error instanceof TransientError).toBe(retried);
});

test('a login that expires is read afresh, and one that was not renewed is reported', async () => {
  let valid = 'first';
  let stored = 'first';
  const { origin } = await serve(({ headers: { authorization } }, response) => {
    if (!authorization) return response.writeHead(401, { 'www-authenticate': 'Basic realm="registry"' }).end();
    response.writeHead(authorization === `Basic ${valid}` ? 404 : 403).end();
  });
  const { host } = new URL(origin);
  const dockerConfig = async () => JSON.stringify({ auths: { [host]: { auth: stored } } });
  const access = { insecureHosts: [host], variables: {}, dockerConfig, signal: new AbortController().signal };
  const repository = new Repository(parseReference(`${host}/images`), access);
  expect(await repository.manifest('tag')).toBeUndefined();
  valid = 'second';
  await expect(repository.manifest('tag')).rejects.toThrow('has not expired');
  stored = 'second';
  expect(await repository.manifest('tag')).toBeUndefined();
});
