import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { existsSync, readFileSync, utimesSync } from 'node:fs';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { fetchAddress } from '../../../lib/addresses/fetch-address.js';
import { readPolicy } from '../../../lib/policy/policy.js';
import { openStore } from '../../../lib/store/open-store.js';
import { readText } from '../../../lib/store/store.js';
import { freePorts, startS3 } from '../../support/s3-server.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
let s3: Awaited<ReturnType<typeof startS3>>;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3?.stop());

const sha256 = (content: string | Buffer) => createHash('sha256').update(content).digest('hex');
const newPrefix = () => `s3://tests/${randomUUID()}`;

/** The store as one machine sees it: no two share a folder. */
async function machine(address: string, extra = {}) {
  const variables = { ...s3.variables, AUTOCODER_STORE: address, AUTOCODER_HOME: files.folder(), ...extra };
  const settings = readSettings(variables);
  return { settings, store: await openStore(settings), policy: readPolicy(settings, false) };
}

async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

describe('the S3 store', () => {
  test('what one machine puts, another reads', async () => {
    const address = newPrefix();
    const [writer, reader] = [(await machine(address)).store, (await machine(`${address}/`)).store];
    const refs = [await writer.put('héllo'), await writer.put(''), await writer.putFile(files.file('a.csv', 'a,b\n'))];
    expect(refs[0]).toEqual({ sha256: sha256('héllo'), size: 6 });
    expect(await Promise.all(refs.map((ref) => readText(reader, ref)))).toEqual(['héllo', '', 'a,b\n']);

    await writer.setRecord('results/a b+c', { total: 3, ok: false });
    expect(await reader.getRecord('results/a b+c')).toEqual({ total: 3, ok: false });
    expect(await reader.getRecord('results/other')).toBeUndefined();
  });

  test('a stream of several parts arrives whole', async () => {
    const address = newPrefix();
    const chunks = Array.from({ length: 35 }, () => randomBytes(2 ** 20));
    const ref = await (await machine(address)).store.put(Readable.from(chunks));
    expect(ref).toEqual({ sha256: sha256(Buffer.concat(chunks)), size: 35 * 2 ** 20 });
    expect((await s3.objects.head(`${address}/blobs/${ref.sha256}`))?.etag).toMatch(/-3$/);
    expect(sha256(readFileSync(await (await machine(address)).store.localPath(ref)))).toBe(ref.sha256);
  });

  test('lists one folder, and a deleted blob is stored again by the next put', async () => {
    const { store } = await machine(newPrefix());
    const ref = await store.put('x');
    await store.setRecord('results/1', 1);
    await store.setRecord('results-old/2', 2);
    expect((await collect(store.list('records/results'))).map(({ path }) => path)).toEqual(['records/results/1']);
    expect(await collect(store.list('blobs'))).toMatchObject([{ path: `blobs/${ref.sha256}`, size: 1 }]);
    await store.delete(`blobs/${ref.sha256}`);
    expect(await store.has(ref)).toBe(false);
    await expect(store.read(ref)).rejects.toThrow(/has no blob .* same AUTOCODER_STORE/);
    await store.put('x');
    expect(await store.has(ref)).toBe(true);
  });

  test('a blob that does not match its name is never handed out', async () => {
    const address = newPrefix();
    await s3.objects.upload(`${address}/blobs/${sha256('right')}`, 'wrong');
    const { store } = await machine(address);
    await expect(store.read({ sha256: sha256('right'), size: 5 })).rejects.toThrow(/does not match its hash/);
  });

  test('old local copies make way, and come back when needed', async () => {
    const { store } = await machine(newPrefix(), { AUTOCODER_S3_CACHE: '10Ki' });
    const old = await store.put('a'.repeat(5000));
    const path = await store.localPath(old);
    utimesSync(path, 0, 0);
    await store.put('b'.repeat(5000));
    expect(existsSync(path)).toBe(false);
    expect(await readText(store, old)).toBe('a'.repeat(5000));
  });

  test('a wrong key, a missing bucket and a key that leaves the store are final', async () => {
    const stranger = await machine(newPrefix(), { AWS_SECRET_ACCESS_KEY: 'wrong' });
    await expect(stranger.store.put('x')).rejects.toMatchObject({
      name: 'AutoCoderError',
      message: expect.stringMatching(/refused access .* AWS_ACCESS_KEY_ID/),
    });
    await expect(collect(s3.objects.list('s3://absent/'))).rejects.toThrow(/bucket of s3:..absent. does not exist/);
    await expect(stranger.store.getRecord('../../other')).rejects.toMatchObject({ code: 'bad_input' });
  });

  test('a server that is down, or drops a download, is a passing fault', async () => {
    const [port] = await freePorts(1);
    const { store } = await machine(newPrefix(), { AWS_ENDPOINT_URL: `http://127.0.0.1:${port}` });
    const dropper = createServer((_, response) => {
      response.writeHead(200, { 'content-length': 100 }).write('part', () => response.destroy());
    }).listen(port, '127.0.0.1');
    const ref = { sha256: sha256('x'), size: 100 };
    await expect(store.read(ref)).rejects.toMatchObject({ name: 'TransientError' });
    await new Promise((closed) => dropper.close(closed));
    await expect(store.put('x')).rejects.toMatchObject({ name: 'TransientError', code: 'setup' });
  });
});

describe('s3:// addresses', () => {
  test('a listing runs over pages, in order', async () => {
    const prefix = newPrefix();
    for (const name of ['e', 'a', 'c', 'b', 'd']) await s3.objects.upload(`${prefix}/${name}`, name);
    const all = await collect(s3.objects.list(`${prefix}/`, 2));
    expect(all.map(({ address }) => address.at(-1)).join('')).toBe('abcde');
    expect(all[0]).toMatchObject({ address: `${prefix}/a`, size: 1, etag: '0cc175b9c0f1b6a831c399e269772661' });
  });

  test('an upload whose source fails leaves no object, and keeps the cause', async () => {
    const address = `${newPrefix()}/results.csv`;
    async function* failing() {
      yield Buffer.from('half');
      throw new Error('the source broke');
    }
    await expect(s3.objects.upload(address, Readable.from(failing()))).rejects.toThrow(/^the source broke$/);
    expect(await s3.objects.head(address)).toBeUndefined();
  });

  test('a file and a folder are copied into the store', async () => {
    const prefix = newPrefix();
    const names = { 'in/März 100%.csv': 'm', 'in/deep/b.csv': 'bb', 'inner/c.csv': 'c' };
    for (const [name, content] of Object.entries(names)) await s3.objects.upload(`${prefix}/${name}`, content);
    const worker = await machine(newPrefix(), { AUTOCODER_ALLOW_READ: `${prefix}/in` });
    const march = { sha256: sha256('m'), size: 1 };
    expect(await fetchAddress(worker, `${prefix}/in/März 100%.csv`, 'file')).toEqual({
      name: 'März 100%.csv',
      blob: march,
    });
    expect(await fetchAddress(worker, `${prefix}/in/`, 'dir')).toEqual({
      name: 'in',
      files: { 'März 100%.csv': march, 'deep/b.csv': { sha256: sha256('bb'), size: 2 } },
    });
    await expect(fetchAddress(worker, `${prefix}/inner/c.csv`, 'file')).rejects.toThrow(/AUTOCODER_ALLOW_READ/);
    await expect(fetchAddress(worker, `${prefix}/in/none.csv`, 'file')).rejects.toThrow(/none.csv does not exist/);
    await expect(fetchAddress(worker, `${prefix}/in/`, 'file')).rejects.toThrow(/is a folder/);
    await expect(fetchAddress(worker, `${prefix}/in/none`, 'dir')).rejects.toThrow(/no objects under/);
  });
});
