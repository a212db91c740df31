// What the two backends that use images must do, beyond the conformance suite.
import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readText } from '../../../lib/store/store.js';
import { SECRET, work } from '../../lib/sandbox/rig.js';
import { backend, serveToPods } from './backend.js';

const sha256 = (content: Buffer) => createHash('sha256').update(content).digest('hex');

export function containerChecks(kind: 'kubernetes' | 'docker', tmp) {
  let box: Awaited<ReturnType<typeof backend>>;
  let environment: { image: string; lock: { sha256: string; size: number }; pythonVersion: string };
  const run = (action: string[], options = {}, image = environment.image) =>
    box.sandbox.run(box.spec(image, action, options), work());

  describe(`${kind} containers`, () => {
    beforeAll(async () => {
      box = await backend(kind, tmp);
      ({ environment } = await box.prepare());
    });

    test('a command runs confined, and its arguments and variables arrive as written', async () => {
      const awkward = '$(TEST_SECRET) $$ "a"\n-b';
      const options = { envVars: { NOTE: awkward }, secrets: ['TEST_SECRET'] };
      const seen = JSON.parse((await run(['look', awkward], options)).log);
      expect(seen).toMatchObject({ pid: 1, root: false, capabilities: 0, seccomp: '2', token: false });
      expect(seen).toMatchObject({ writable: ['/var/outputs', '/tmp'], arguments: [awkward] });
      expect(seen.variables).toMatchObject({ NOTE: awkward, TEST_SECRET: SECRET });
      expect(Object.keys(seen.variables).filter((name) => /^(AWS|AUTOCODER|OPENAI|TEST_KEY)/.test(name))).toEqual([]);
    });

    test('200 MB, binary files and folders go in and come out whole', async () => {
      const spec = box.spec(environment.image, ['copy']);
      const files = {
        'large.bin': randomBytes(200 * 2 ** 20),
        [`deep/${'é'.repeat(100)}/a b\n.bin`]: randomBytes(513),
        'deep/empty': Buffer.alloc(0),
      };
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(join(spec.inputs, name, '..'), { recursive: true });
        writeFileSync(join(spec.inputs, name), content);
      }
      mkdirSync(join(spec.inputs, 'hollow'));
      expect(await box.sandbox.run(spec, work())).toEqual({ exitCode: 0, log: '' });
      const copy = join(spec.results, 'copy');
      expect(readdirSync(copy, { recursive: true }).sort()).toEqual(
        readdirSync(spec.inputs, { recursive: true }).sort(),
      );
      for (const [name, content] of Object.entries(files)) {
        expect(sha256(readFileSync(join(copy, name)))).toBe(sha256(content));
      }
    });

    test('the network is shut from the first instant, unless blockNetwork is false', async () => {
      const address = await serveToPods(() => {});
      expect((await run(['reach', address], { blockNetwork: false })).log).toBe('reached\n');
      expect((await run(['reach', address])).log).toBe('blocked\n');
    });

    test('running out of memory is named', async () => {
      expect(await run(['hoard'], { resources: { memory: '64Mi' } })).toMatchObject({ exitCode: 137, limit: 'memory' });
    });

    test('a command is ended at its deadline, and what it had written is kept', async () => {
      const spec = box.spec(environment.image, ['sleep', '600'], {}, 4);
      expect(await box.sandbox.run(spec, work())).toEqual({ exitCode: 137, limit: 'time', log: 'sleeping\n' });
      expect(readdirSync(spec.results)).toEqual(['started']);
    });

    test('an image that this worker did not build is refused', async () => {
      const other = environment.image.replace('autocoder-environment', 'other');
      await expect(run(['look'], {}, other)).rejects.toMatchObject({ code: 'bad_input' });
    });

    test('an image has its system packages, its Python packages, and their bytecode', async () => {
      const built = await box.prepare(['six'], ['autocoder-greeter']);
      const source = [
        'import subprocess, os, six',
        "subprocess.run(\"greet; pytest --version; python -vc 'import six, csv' 2>&1 | grep -E '(six|/csv).*matches'\", shell=True)",
        'print(os.path.exists("/etc/issue.net"), os.path.exists("/etc/issue"), os.listdir("/mnt"))',
      ];
      const { log } = await run(['evaluate', source.join('\n')], {}, built.environment.image);
      expect(log).toMatch(
        /^hello from apt\npytest \d.*\n.*six.*pyc matches.*\n.*csv.*pyc matches.*\nFalse True \[\]\n$/,
      );
    });

    test('a package is built from source only when that is allowed', async () => {
      expect(await box.prepare(['sourceonly'])).toMatchObject({ status: 'failed' });
      const built = await box.prepare(['sourceonly'], [], { allowSourceBuilds: ['sourceonly'] });
      const { log } = await run(
        ['evaluate', 'import sourceonly; print(sourceonly.ANSWER)'],
        {},
        built.environment.image,
      );
      expect(log).toBe('42\n');
    });

    test('a wrong apt or pip name goes back as a failure of the environment', async () => {
      expect(await box.prepare([], ['autocoder.greeter'])).toMatchObject({
        status: 'failed',
        message: expect.stringContaining('Unable to locate package autocoder.greeter'),
      });
      const lock = `${await readText(box.store, environment.lock)}invented==1.0 --hash=sha256:${'0'.repeat(64)}\n`;
      const spec = { ...environment, lock, systemPackages: [], options: box.spec('', []).options };
      expect(await box.sandbox.build(spec, work())).toMatchObject({
        status: 'failed',
        message: expect.stringContaining('No matching distribution found for invented==1.0'),
      });
    });

    test("an index that is down or refuses, and a wrong base image are not the model's fault", async () => {
      const down = await serveToPods((_, response) => response.writeHead(503).end());
      const cut = await backend(kind, tmp, {
        AUTOCODER_INDEX_URL: `http://user:hunter2@${down}/simple`,
        AUTOCODER_APT_SOURCES: `deb [trusted=yes] http://${down} ./`,
      });
      const spec = {
        lock: '',
        systemPackages: [],
        pythonVersion: environment.pythonVersion,
        options: box.spec('', []).options,
      };
      const lock = `idna==0.1 --hash=sha256:${'0'.repeat(64)}`;
      for (const change of [{ lock }, { systemPackages: ['jq'] }]) {
        const error = await cut.sandbox.build({ ...spec, ...change }, work()).catch((error) => error);
        expect(error).toMatchObject({ name: 'TransientError', message: expect.stringContaining('package index') });
        expect(error.message).not.toContain('hunter2');
      }
      const locked = await serveToPods((_, response) => response.writeHead(401).end());
      const refused = await backend(kind, tmp, { AUTOCODER_INDEX_URL: `http://user:hunter2@${locked}/simple` });
      await expect(refused.sandbox.build({ ...spec, lock }, work())).rejects.toMatchObject({
        name: 'AutoCoderError',
        message: expect.stringMatching(/^(?!.*hunter2).*Check the credentials.*401/s),
      });
      await expect(box.sandbox.build({ ...spec, pythonVersion: '3.99' }, work())).rejects.toMatchObject({
        name: 'AutoCoderError',
        message: expect.stringMatching(/has Python 3\.\d+, and the environment needs 3\.99/),
      });
    });
  });
}
