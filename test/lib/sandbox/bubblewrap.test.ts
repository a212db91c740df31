// What bubblewrap must do beyond conformance.ts.
import { chmodSync, readFileSync } from 'node:fs';
import { homedir, totalmem } from 'node:os';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { BubblewrapSandbox } from '../../../lib/sandbox/bubblewrap/bubblewrap-sandbox.js';
import { cureForRefusal } from '../../../lib/sandbox/bubblewrap/refusal.js';
import { processesWith } from '../../support/processes.js';
import { node, PATIENTLY } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { act, localRig, SECRET } from './rig.js';

const tmp = scratch();
let box: Awaited<ReturnType<typeof localRig>>;
beforeAll(async () => {
  box = await localRig(tmp.folder());
});

const script = (source: string, inputs = {}) => ({ kind: 'script', inputs, files: { 'solution.py': source } });

/** A command that leaves a process in a session of its own, which can be told by `word`. */
const lingering = (word: string) => ['sh', '-c', `setsid sh -c 'sleep 200; :' ${word}-$((6*7)) & sleep 200`];

describe('the bubblewrap sandbox', () => {
  it('hides the home folder, and lets no input change', async () => {
    const localPath = tmp.file('a.csv', 'a\n');
    const [looked, wrote] = await box.run([
      act('look', homedir(), process.cwd(), '/etc/shadow'),
      script('import sys\nopen(sys.argv[2], "a")', { table: { localPath, name: 'a.csv' } }),
    ]);
    expect(JSON.parse(looked.stdout).visible).toEqual([]);
    expect(wrote.crash.message).toContain('Read-only file system');
    expect(readFileSync(localPath, 'utf8')).toBe('a\n');
  });

  it('reaches a server only with blockNetwork off', async () => {
    const { origin, paths } = await serve((_, response) => response.end('hello'));
    const steps = [script(`import urllib.request\nprint(urllib.request.urlopen("${origin}/a").read())`)];
    expect((await box.run(steps))[0].crash.type).toBe('URLError');
    expect(paths).toEqual([]);
    expect((await box.run(steps, { options: { blockNetwork: false } }))[0].stdout).toBe("b'hello'\n");
  });

  it('lets a script show a plot', async () => {
    const plotting = await localRig(tmp.folder(), ['matplotlib']);
    const source = 'import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()\nprint("done")';
    expect((await plotting.run([script(source)]))[0]).toMatchObject({ exitCode: 0, stdout: 'done\n' });
  });

  it('starts each step afresh when its folders are on disk', async () => {
    const results = await box.run([act('litter'), act('look')], { options: { resources: { disk: totalmem() } } });
    expect(JSON.parse(results[1].stdout)).toMatchObject({ processes: 2, leftovers: [] });
  });

  it('says which secret is not set', async () => {
    await expect(box.run([act('fine')], { options: { secrets: ['UNSET'] } })).rejects.toThrow('UNSET is not set');
  });

  it('shows no secret in the process list, and leaves no process when cancelled', async () => {
    const [word, controller] = [`cancelled-${process.pid}`, new AbortController()];
    const step = { kind: 'command', argv: lingering(word), inputs: {} };
    const running = box.run([step], { signal: controller.signal, options: { secrets: ['TEST_SECRET'] } });
    await vi.waitFor(() => expect(processesWith(`${word}-42`)).not.toEqual([]), PATIENTLY);
    expect(processesWith(SECRET)).toEqual([]);
    controller.abort();
    await expect(running).rejects.toThrow();
    await vi.waitFor(() => expect(processesWith(word)).toEqual([]), PATIENTLY);
  });

  it('ends with a worker that is killed', async () => {
    const word = `orphaned-${process.pid}`;
    const job = { image: box.environment.image, command: lingering(word), deadline: 200, options: box.options() };
    const folders = { inputs: tmp.folder(), task: tmp.folder(), results: tmp.folder() };
    const worker = node(['test/lib/sandbox/programs/run-sandbox.mjs', JSON.stringify({ ...job, ...folders })]);
    await vi.waitFor(() => expect(processesWith(`${word}-42`)).not.toEqual([]), PATIENTLY);
    worker.child.kill('SIGKILL');
    await vi.waitFor(() => expect(processesWith(word)).toEqual([]), PATIENTLY);
  });
});

describe('a system that refuses bubblewrap', () => {
  it('is an error with what bwrap said and a cure', async () => {
    const said = 'bwrap: setting up uid map: Permission denied';
    const bwrap = tmp.file('bwrap', `#!/bin/sh\n[ "$1" = --version ] && echo 0.9.0 && exit\necho '${said}'; exit 1`);
    chmodSync(bwrap, 0o755);
    await expect(BubblewrapSandbox.open(readSettings({ PATH: dirname(bwrap) }))).rejects.toMatchObject({
      code: 'setup',
      message: expect.stringContaining(`(${said}). ${cureForRefusal(bwrap)}`),
    });
  });

  it.each([
    [
      { 'kernel.apparmor_restrict_unprivileged_userns': '1' },
      /"\/my\/bwrap" flags=\(unconfined\) \{ userns, \}' \| sudo tee (\S+)\n +sudo apparmor_parser -r \1$/,
    ],
    [{ 'kernel.unprivileged_userns_clone': '0' }, /sysctl -w kernel.unprivileged_userns_clone=1/],
    [{ 'user.max_user_namespaces': '0' }, /sysctl -w user.max_user_namespaces=15000/],
    [{}, /seccomp=unconfined/],
  ])('gets the cure for %j', (kernel, cure) => {
    expect(cureForRefusal('/my/bwrap', (name) => kernel[name])).toMatch(cure);
  });
});
