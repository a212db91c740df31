import { dirname } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { conformance } from '../lib/sandbox/conformance.js';
import { work } from '../lib/sandbox/rig.js';
import { scratch } from '../support/scratch.js';
import { backend } from './support/backend.js';
import { containerChecks } from './support/container-checks.js';
import { run } from './support/kubectl.js';
import { ENGINE } from './support/settings.js';
import { until } from './support/waiting.js';

const tmp = scratch();
const engine = (...args: string[]) => run(ENGINE, args);
const containers = (...flags: string[]) => engine('ps', '--quiet', '--filter=label=managed-by=autocoder', ...flags);
afterEach(async () => expect(await containers('--all')).toBe(''));

conformance('docker', () => backend('docker', tmp));
containerChecks('docker', tmp);

test('adding a package reuses the layers before it', async () => {
  const box = await backend('docker', tmp);
  const layers = async (packages: string[]) => {
    const { image } = (await box.prepare(packages, ['autocoder-greeter'])).environment;
    return JSON.parse(await engine('image', 'inspect', '--format', '{{json .RootFS.Layers}}', image));
  };
  const [before, after] = [await layers([]), await layers(['six'])];
  expect(after.slice(0, -1)).toEqual(before);
});

test('cancelling removes a container that is running', async () => {
  const box = await backend('docker', tmp);
  const stop = new AbortController();
  const spec = box.spec((await box.prepare()).environment.image, ['sleep', '600']);
  const outcome = box.sandbox.run(spec, work(stop.signal)).catch((error) => error);
  await until(async () => expect(await containers()).not.toBe(''));
  stop.abort('cancelled');
  expect(await outcome).toBe('cancelled');
});

test('auto picks it where bubblewrap cannot run', async () => {
  const refusing = tmp.file(
    'bwrap',
    '#!/bin/sh\n[ "$1" = --version ] && echo 0.11.0 || { echo refused >&2; exit 1; }\n',
  );
  await run('chmod', ['+x', refusing]);
  const { sandbox } = await backend('auto', tmp, { PATH: `${dirname(refusing)}:${process.env.PATH}` });
  expect(sandbox.kind).toBe('docker');
  expect(await sandbox.examine()).toMatchObject([
    { status: 'ok', detail: expect.stringMatching(/^(Docker|Podman) \d/) },
  ]);
});
