// A stand-in for Docker's command line, as Ubuntu and Homebrew ship it. test/cluster runs a real engine.
import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSettings } from '../../../../common/settings.js';
import { buildImage } from '../../../../lib/sandbox/docker/build-image.js';
import { DockerSandbox } from '../../../../lib/sandbox/docker/docker-sandbox.js';
import { findEngine } from '../../../../lib/sandbox/docker/engine.js';
import { scratch } from '../../../support/scratch.js';

const files = scratch();

function docker(hasBuildx: boolean) {
  const info = `echo '{"ServerVersion":"28.2.2","MemoryLimit":true}'`;
  const program = files.file(
    'docker',
    `#!/bin/sh\ncase $1 in info) ${info};; buildx) ${hasBuildx};; *) false;; esac\n`,
  );
  chmodSync(program, 0o755);
  return readSettings({ AUTOCODER_DOCKER: program, AUTOCODER_HOME: files.folder() });
}

test('without buildx, the doctor and a build say how to install it', async () => {
  const settings = docker(false);
  const cure = expect.stringContaining('apt install docker-buildx');
  expect(await (await DockerSandbox.open(settings)).examine()).toEqual([
    { part: 'sandbox', status: 'broken', detail: cure },
  ]);
  const build = buildImage(await findEngine(settings.variables), { tag: 'a' }, settings, new AbortController().signal);
  await expect(build).rejects.toMatchObject({ name: 'AutoCoderError', message: cure });
  expect(await (await DockerSandbox.open(docker(true))).examine()).toMatchObject([{ status: 'ok' }]);
});
