import { execFileSync } from 'node:child_process';
import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { optionsSchema } from '../../../common/contracts/options.js';
import { readSettings } from '../../../common/settings.js';
import { fetchAddress } from '../../../lib/addresses/fetch-address.js';
import { readPolicy } from '../../../lib/policy/policy.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const policy = (variables = {}, trusted = false) =>
  readPolicy(readSettings({ AUTOCODER_HOME: files.folder(), ...variables }), trusted);
const check =
  (options: object, variables = {}, trusted = false) =>
  () =>
    policy(variables, trusted).checkOptions(optionsSchema.parse(options));

describe('options', () => {
  test('a shared worker takes a request with the defaults', () => {
    expect(check({ modelParams: { temperature: 0 }, sandbox: 'docker' })).not.toThrow();
  });

  test.each([
    [{ secrets: ['TOKEN'] }, 'AUTOCODER_ALLOW_SECRETS', 'OTHER, TOKEN'],
    [{ apiBase: 'https://llm.example/v1/' }, 'AUTOCODER_ALLOW_ENDPOINTS', 'https://llm.example/v1'],
    [{ apiKeyEnv: 'TEAM_KEY' }, 'AUTOCODER_ALLOW_KEYS', 'TEAM_KEY'],
    [{ modelParams: { api_base: 'https://llm.example' } }, 'AUTOCODER_ALLOW_MODEL_PARAMS', 'api_base'],
    [{ blockNetwork: false }, 'AUTOCODER_ALLOW_NETWORK', 'true'],
    [{ allowSourceBuilds: ['psycopg2'] }, 'AUTOCODER_ALLOW_SOURCE_BUILDS', '*'],
    [{ image: { registry: 'images.example/a' } }, 'AUTOCODER_ALLOW_REGISTRIES', 'images.example/a'],
    [{ resources: { cpu: 5 } }, 'AUTOCODER_MAX_CPU', '5'],
    [{ resources: { memory: '9Gi' } }, 'AUTOCODER_MAX_MEMORY', '9Gi'],
    [{ resources: { disk: '17Gi' } }, 'AUTOCODER_MAX_DISK', '1Ti'],
    [{ resources: { processes: 2000 } }, 'AUTOCODER_MAX_PROCESSES', '2000'],
    [{ timeout: '2h' }, 'AUTOCODER_MAX_TIMEOUT', '120m'],
  ])('%j needs %s on a shared worker, and nothing on a trusted one', (options, setting, value) => {
    expect(check(options)).toThrow(expect.objectContaining({ code: 'bad_input' }));
    expect(check(options)).toThrow(setting);
    expect(check(options, { [setting]: value })).not.toThrow();
    expect(check(options, {}, true)).not.toThrow();
  });

  test('a setting binds a trusted worker too', () => {
    expect(check({ secrets: ['A'] }, { AUTOCODER_ALLOW_SECRETS: 'none' }, true)).toThrow(/the secret A/);
    expect(check({ blockNetwork: false }, { AUTOCODER_ALLOW_NETWORK: 'false' }, true)).toThrow(/blockNetwork/);
    expect(check({ timeout: 61 }, { AUTOCODER_MAX_TIMEOUT: '1m' }, true)).toThrow(/timeout of 61.* which is 1m/);
  });

  test('a key goes only to the endpoint that it is paired with', () => {
    const variables = {
      AUTOCODER_ALLOW_ENDPOINTS: 'A_KEY=https://a.example/v1,B_KEY=https://b.example/v1',
      AUTOCODER_ALLOW_KEYS: 'C_KEY',
    };
    expect(check({ apiKeyEnv: 'A_KEY', apiBase: 'https://a.example/v1' }, variables)).not.toThrow();
    for (const options of [
      { apiKeyEnv: 'A_KEY', apiBase: 'https://b.example/v1' },
      { apiKeyEnv: 'C_KEY', apiBase: 'https://a.example/v1' },
      { apiKeyEnv: 'A_KEY', apiBase: 'https://a.example/v1.other.example' },
      { apiKeyEnv: 'A_KEY' },
      { apiBase: 'https://a.example/v1' },
    ]) {
      expect(check(options, variables)).toThrow(/does not allow/);
    }
  });

  test("a registry's secret goes only to that registry", () => {
    const variables = {
      AUTOCODER_REGISTRY: 'own.example',
      AUTOCODER_REGISTRY_SECRET: 'own',
      AUTOCODER_ALLOW_REGISTRIES: 'team=team.example',
    };
    const image = (registry?: string, registrySecret?: string) =>
      check({ image: { registry, registrySecret } }, variables);
    expect(image('own.example', 'own')).not.toThrow();
    expect(image('team.example', 'team')).not.toThrow();
    expect(image('team.example', 'own')).toThrow(/add own=team.example/);
    expect(image(undefined, 'team')).toThrow(/add team=own.example/);
  });

  test('once the operator names a sandbox or models, a request cannot pick others', () => {
    const variables = { AUTOCODER_SANDBOX: 'kubernetes', AUTOCODER_ALLOW_MODELS: 'gpt-4.1' };
    expect(check({ sandbox: 'kubernetes' }, variables)).not.toThrow();
    expect(check({ sandbox: 'bubblewrap' }, variables)).toThrow(/AUTOCODER_ALLOW_SANDBOXES/);
    expect(check({ model: 'dearer' }, variables)).toThrow(/AUTOCODER_ALLOW_MODELS/);
  });

  test('values that skipped validation do not pass for small ones', () => {
    for (const memory of [0, -1, '64Gi', null]) {
      expect(() => policy().checkOptions({ resources: { memory } } as never)).toThrow(/resources.memory/);
    }
    expect(() => policy().checkOptions({ blockNetwork: 0 } as never)).toThrow(/blockNetwork/);
  });

  test.each([
    ['AUTOCODER_MAX_MEMORY', 'lots'],
    ['AUTOCODER_ALLOW_NETWORK', 'maybe'],
    ['AUTOCODER_ALLOW_READ', 'data'],
  ])('a faulty %s stops the worker from starting', (setting, value) => {
    expect(() => policy({ [setting]: value })).toThrow(`Invalid ${setting}`);
  });
});

describe('places', () => {
  function worker() {
    const root = realpathSync(files.folder());
    for (const name of ['data/deep/a.csv', 'data/b.csv', 'data-private/key', 'data/home/history']) {
      mkdirSync(join(root, name, '..'), { recursive: true });
      writeFileSync(join(root, name), name);
    }
    const settings = readSettings({ AUTOCODER_HOME: `${root}/data/home`, AUTOCODER_ALLOW_READ: `${root}/data` });
    return { root, settings, policy: readPolicy(settings, false), store: new FolderStore(files.folder()) };
  }

  test('a path must really lie in an allowed folder', async () => {
    const { root, policy } = worker();
    symlinkSync(`${root}/data-private`, `${root}/data/out`);
    symlinkSync(`${root}/data/b.csv`, `${root}/in`);
    expect(await policy.checkPath(`${root}/in`)).toBe(`${root}/data/b.csv`);
    for (const path of ['data-private/key', 'data/../data-private/key', 'data/out/key', 'data/out/absent']) {
      await expect(policy.checkPath(`${root}/${path}`)).rejects.toThrow(/AUTOCODER_ALLOW_READ/);
    }
    await expect(policy.checkPath(`${root}/data/new`, 'write')).rejects.toThrow(/AUTOCODER_ALLOW_WRITE/);
    await expect(policy.checkPath(`${root}/data/home/history`)).rejects.toThrow(/worker's own state/);
  });

  test('a link to a place that does not exist yet is judged by where it points', async () => {
    const root = realpathSync(files.folder());
    mkdirSync(`${root}/out`);
    symlinkSync('../elsewhere', `${root}/out/link`);
    symlinkSync('loop', `${root}/out/loop`);
    const writer = policy({ AUTOCODER_ALLOW_WRITE: `${root}/out` });
    expect(await writer.checkPath(`${root}/out/new/results.csv`, 'write')).toBe(`${root}/out/new/results.csv`);
    await expect(writer.checkPath(`${root}/out/link`, 'write')).rejects.toThrow(/AUTOCODER_ALLOW_WRITE/);
    await expect(writer.checkPath(`${root}/out/loop`, 'write')).rejects.toThrow(/too many links/);
  });

  test('a folder on the worker is copied, unless a link leads out of what is allowed', async () => {
    const context = worker();
    const { root } = context;
    symlinkSync(`${root}/data/b.csv`, `${root}/data/deep/b.csv`);
    expect(await fetchAddress(context, `${root}/data/deep`, 'dir')).toMatchObject({
      name: 'deep',
      files: { 'a.csv': { size: 15 }, 'b.csv': { size: 10 } },
    });
    symlinkSync(`${root}/data-private/key`, `${root}/data/deep/key`);
    await expect(fetchAddress(context, `${root}/data/deep`, 'dir')).rejects.toThrow(/AUTOCODER_ALLOW_READ/);
  });

  test('a missing file, a pipe, a loop and the wrong kind are each named', async () => {
    const context = worker();
    const data = `${context.root}/data`;
    execFileSync('mkfifo', [`${data}/pipe`]);
    symlinkSync(`${data}/deep`, `${data}/deep/again`);
    await expect(fetchAddress(context, `${data}/none`, 'file')).rejects.toThrow(/does not exist on the worker/);
    await expect(fetchAddress(context, `${data}/pipe`, 'file')).rejects.toThrow(/not a regular file/);
    await expect(fetchAddress(context, `${data}/deep`, 'file')).rejects.toThrow(/is a folder/);
    await expect(fetchAddress(context, `${data}/b.csv`, 'dir')).rejects.toThrow(/is not a folder/);
    await expect(fetchAddress(context, `${data}/deep`, 'dir')).rejects.toThrow(/a folder that holds it/);
  });

  test('an S3 address must lie under an allowed prefix, and never in the store', () => {
    const { checkAddress } = policy({ AUTOCODER_ALLOW_READ: 's3://a/in,s3://b', AUTOCODER_STORE: 's3://b/store' });
    expect(() => checkAddress('s3://a/in/x.csv')).not.toThrow();
    expect(() => checkAddress('s3://a/inner/x.csv')).toThrow(/AUTOCODER_ALLOW_READ/);
    expect(() => checkAddress('s3://bb/x.csv')).toThrow(/AUTOCODER_ALLOW_READ/);
    expect(() => checkAddress('s3://a/in/../x.csv')).toThrow(/not an S3 address/);
    expect(() => checkAddress('s3://b/store//records/x')).toThrow(/worker's own state/);
  });

  test('only listed hosts may be fetched', () => {
    const { allowsHost } = policy({ AUTOCODER_ALLOW_HOSTS: 'docs.example,*.wiki.example' });
    const allowed = ['https://DOCS.example/a', 'http://en.wiki.example'];
    const others = ['https://docs.example:8443', 'https://docs.example@other.example', 'https://awiki.example'];
    expect([...allowed, ...others].filter((url) => allowsHost(new URL(url)))).toEqual(allowed);
    expect(policy().allowsHost(new URL('https://docs.example'))).toBe(false);
    expect(policy({}, true).allowsHost(new URL('file:///a'))).toBe(false);
  });
});
