// A PyPI index and an apt repository on this machine, for clusters whose pods cannot reach the real ones.
import { createHash, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSettings } from '../../../common/settings.js';
import { findProgram } from '../../../lib/programs/index.js';
import '../../support/clean-environment.js';
import { run } from './kubectl.js';
import { BASE_IMAGE, HOST, INSECURE, PYTHON, REGISTRY } from './settings.js';

/** With their dependencies. A lock covers every platform, so it also names those that only Windows needs. */
const WHEELS = ['pytest', 'pandas', 'six', 'idna', 'setuptools', 'colorama', 'tzdata'];
const sha256 = (content: Buffer | string) => createHash('sha256').update(content).digest('hex');

/** `autocoder-greeter` installs the command `greet`, and removes /etc/issue.net as it does. */
async function makeDeb(folder: string, served: string) {
  const control =
    'Package: autocoder-greeter\nVersion: 1.0\nArchitecture: all\nMaintainer: Tests\nDescription: greets\n';
  const files = {
    'DEBIAN/control': control,
    'DEBIAN/postinst': '#!/bin/sh\nrm -f /etc/issue.net\n',
    'usr/bin/greet': '#!/bin/sh\necho hello from apt\n',
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(join(folder, 'deb', path, '..'), { recursive: true, mode: 0o755 });
    writeFileSync(join(folder, 'deb', path), text, { mode: 0o755 });
  }
  await run('dpkg-deb', ['--root-owner-group', '-Zgzip', '--build', join(folder, 'deb'), join(served, 'greeter.deb')]);
  const deb = readFileSync(join(served, 'greeter.deb'));
  const entry = `${control}Filename: ./greeter.deb\nSize: ${deb.length}\nSHA256: ${sha256(deb)}\n`;
  writeFileSync(join(served, 'Packages'), entry);
}

/** `sourceonly` has no wheel. */
async function makeSourcePackage(folder: string, served: string) {
  const project = join(folder, 'sourceonly-1.0');
  mkdirSync(project);
  writeFileSync(join(project, 'sourceonly.py'), 'ANSWER = 42\n');
  const build = '[build-system]\nrequires = ["setuptools"]\nbuild-backend = "setuptools.build_meta"\n';
  writeFileSync(join(project, 'pyproject.toml'), `${build}[project]\nname = "sourceonly"\nversion = "1.0"\n`);
  await run('tar', ['-czf', join(served, 'sourceonly-1.0.tar.gz'), '-C', folder, 'sourceonly-1.0']);
}

async function startPackageServer(folder: string) {
  const served = join(tmpdir(), `autocoder-test-packages-${sha256([PYTHON, ...WHEELS].join()).slice(0, 8)}`);
  if (!existsSync(join(served, 'Packages'))) {
    const target = ['--only-binary=:all:', '--python-version', PYTHON, '--dest', served];
    await run('python3', ['-m', 'pip', 'download', '--quiet', ...target, ...WHEELS]);
    await makeSourcePackage(folder, served);
    await makeDeb(folder, served);
  }
  const names = readdirSync(served);
  const link = (name: string) => `<a href="/${name}#sha256=${sha256(readFileSync(join(served, name)))}">${name}</a>`;
  const server = createServer((request, response) => {
    const [, project] = /^\/simple\/([^/]+)/.exec(request.url ?? '') ?? [];
    const links = names.filter((name) => name.split('-')[0]?.toLowerCase().replaceAll('_', '-') === project).map(link);
    const file = names.find((name) => request.url?.endsWith(`/${name}`));
    if (links.length > 0) response.writeHead(200, { 'content-type': 'text/html' }).end(links.join('\n'));
    else if (file) response.end(readFileSync(join(served, file)));
    else response.writeHead(404).end();
  });
  await once(server.listen(0, HOST), 'listening');
  return { origin: `http://${HOST}:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

export default async function setup({ provide }) {
  // The tests' own index has no uv, so it is fetched into their cache from the usual one.
  await findProgram('uv', readSettings());
  const folder = mkdtempSync(join(tmpdir(), 'autocoder-packages-'));
  const packages = await startPackageServer(folder).finally(() => rmSync(folder, { recursive: true }));
  provide('imageSettings', {
    // A new folder of the registry each time, so that the images are really built.
    AUTOCODER_REGISTRY: `${REGISTRY}/test-${randomUUID().slice(0, 8)}`,
    AUTOCODER_INSECURE_REGISTRIES: INSECURE,
    AUTOCODER_BASE_IMAGE: BASE_IMAGE,
    AUTOCODER_IMAGE_PYTHON: PYTHON,
    AUTOCODER_INDEX_URL: `${packages.origin}/simple`,
    AUTOCODER_APT_SOURCES: `deb [trusted=yes] ${packages.origin} ./`,
  });
  return packages.close;
}
