// Each real client, behind a proxy and a private authority.
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { pythonPath } from '../../../common/shipped-python.js';
import { collectDocs } from '../../../lib/docs/index.js';
import { findProgram, findPython, runProgram } from '../../../lib/programs/index.js';
import { runUv } from '../../../lib/sandbox/environment/uv.js';
import { packageSources } from '../../../lib/sandbox/image/recipe.js';
import { parseReference } from '../../../lib/sandbox/image/reference.js';
import { Repository } from '../../../lib/sandbox/image/repository.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { openS3 } from '../../../lib/store/index.js';
import { makeAuthority, startProxy } from '../../support/proxy.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { MODELS, request, scripted } from '../model/support.js';

const files = scratch();
const authority = makeAuthority(files.folder());
const signal = new AbortController().signal;

describe.each(['https', 'http'])('over %s, the proxy carries', (scheme) => {
  /** The server at `origin`, as only the proxy can reach it. */
  async function hide(origin: string) {
    const proxy = await startProxy();
    const host = scheme === 'https' ? await authority.secure(origin) : `inside.test:${new URL(origin).port}`;
    const variables = {
      [scheme === 'https' ? 'HTTPS_PROXY' : 'http_proxy']: proxy.url,
      NODE_EXTRA_CA_CERTS: authority.file,
    };
    return { host, address: `${scheme}://${host}`, variables };
  }

  test.each(MODELS)('calls to %s', async (name) => {
    const { server } = await scripted({ code: 'through' });
    const { address, variables } = await hide(server.url);
    const { model } = await scripted({}, { model: name, apiBase: `${address}/v1` }, variables);
    expect(await model.complete(request)).toMatchObject({ text: 'through' });
  });

  test('docs', async () => {
    const { address, variables } = await hide((await serve((_, response) => response.end('The manual.'))).origin);
    const access = {
      store: new FolderStore(files.folder()),
      policy: { allowsHost: () => true },
      settings: { variables },
    };
    expect((await collectDocs(access, [`${address}/a.txt`])).sources).toEqual([`${address}/a.txt`]);
  });

  test('S3, with a large body', async () => {
    let kept: Buffer;
    const { origin } = await serve(async (incoming, response) => {
      if (incoming.method === 'PUT') kept = await buffer(incoming);
      response.end(incoming.method === 'GET' ? kept : undefined);
    });
    const { address, variables } = await hide(origin);
    const s3 = await openS3({
      ...variables,
      AWS_ENDPOINT_URL: address,
      AWS_ACCESS_KEY_ID: 'a',
      AWS_SECRET_ACCESS_KEY: 'b',
    });
    const content = randomBytes(3 * 2 ** 20);
    await s3.upload('s3://bucket/key', content);
    for (const _ of [1, 2]) expect((await s3.download('s3://bucket/key', buffer)).equals(content)).toBe(true);
  });

  test('a push to a registry', async () => {
    const registry = await serve((incoming, response) => incoming.resume().on('end', () => response.end()));
    const { host, variables } = await hide(registry.origin);
    const access = { insecureHosts: scheme === 'http' ? [host] : [], variables, signal };
    await new Repository(parseReference(`${host}/images`), access).pushImage('tag', {}, []);
    expect(registry.paths.at(-1)).toBe('/v2/images/manifests/tag');
  });

  test("uv's requests", async () => {
    const index = await serve((_, response) => response.writeHead(404).end());
    const { address, variables } = await hide(index.origin);
    const settings = readSettings({ ...process.env, ...variables, AUTOCODER_INDEX_URL: `${address}/simple` });
    await findProgram('uv', readSettings());
    const call = {
      args: ['compile', '-'],
      requirements: 'absent',
      python: await findPython(settings),
      options: { allowSourceBuilds: [] },
    };
    expect(await runUv(settings, call, signal)).toMatchObject({ status: 'failed', packages: ['absent'] });
    expect(index.paths).toContain('/simple/absent/');
  });

  test("pip's requests in an image build", async () => {
    const index = await serve((_, response) => response.writeHead(404).end());
    const { host, address, variables } = await hide(index.origin);
    const pip = ['download', '--retries=0', '--disable-pip-version-check', `--index-url=${address}/simple`, 'absent'];
    const args = [...pip, ...(scheme === 'http' ? [`--trusted-host=${host}`] : [])];
    const script = fileURLToPath(new URL('programs/build_pip.py', import.meta.url));
    const env = { PYTHONPATH: pythonPath(''), PYTHONDONTWRITEBYTECODE: '1', PIP_CONFIG_FILE: '/dev/null' };
    const { executable } = await findPython(readSettings());
    const ran = await runProgram(executable, [script, ...args], {
      env,
      cwd: files.folder(),
      input: packageSources(variables),
    });
    expect(index.paths, ran.stderr).toContain('/simple/absent/');
  });

  test("a program's download", async () => {
    const index = await serve((_, response) => response.end('<html></html>'));
    const { address, variables } = await hide(index.origin);
    const own = {
      PATH: files.folder(),
      AUTOCODER_CACHE: files.folder(),
      AUTOCODER_PYTHON: (await findPython(readSettings())).executable,
    };
    const settings = readSettings({ ...own, ...variables, AUTOCODER_INDEX_URL: `${address}/simple` });
    await expect(findProgram('uv', settings)).rejects.toThrow('the index does not list');
  });
});

test("S3 signs for the profile's region, unless a variable names another", async () => {
  const regions: string[] = [];
  const { origin } = await serve(({ headers }, response) => {
    regions.push(headers.authorization.split('/')[2]);
    response.end();
  });
  const variables = {
    ...{ AWS_ENDPOINT_URL: origin, AWS_ACCESS_KEY_ID: 'a', AWS_SECRET_ACCESS_KEY: 'b' },
    AWS_CONFIG_FILE: files.file(
      'config',
      '[default]\nregion = eu-west-1\n[profile work]\nregion = ap-south-1\n[profile bare]\noutput = json\n',
    ),
    AWS_SHARED_CREDENTIALS_FILE: files.file('credentials', ''),
  };
  for (const more of [
    {},
    { AWS_PROFILE: 'work' },
    { AWS_PROFILE: 'work', AWS_REGION: 'sa-east-1' },
    { AWS_PROFILE: 'bare' },
  ]) {
    await (await openS3({ ...variables, ...more })).head('s3://bucket/key');
  }
  expect(regions).toEqual(['eu-west-1', 'ap-south-1', 'sa-east-1', 'us-east-1']);
});
