import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { packagesFor } from '../../../lib/sandbox/environment/package-names.js';
import { prepareEnvironment } from '../../../lib/sandbox/environment/prepare-environment.js';
import { lockedPackages } from '../../../lib/sandbox/environment/requirements.js';
import { readText } from '../../../lib/store/store.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';
import { emptyCache, makeIndex } from './own-index.js';
import { localRig, work } from './rig.js';

const tmp = scratch();
let index: string;
let variables: Record<string, string>;
let box: Awaited<ReturnType<typeof localRig>>;
beforeAll(async () => {
  index = await makeIndex(tmp.folder());
  variables = { ...(await emptyCache(tmp.folder())), AUTOCODER_INDEX_URL: `file://${index}` };
  box = await localRig(tmp.folder(), [], variables);
});

const settingsWith = (more = {}) => readSettings({ ...process.env, ...variables, ...more });
const prepare = (packages: string[], { settings = {}, options = {}, systemPackages = [] } = {}) =>
  prepareEnvironment(
    { ...box, settings: settingsWith(settings) },
    { packages, systemPackages, options: box.options(options) },
    work(),
  );
const lockOf = ({ environment }) => readText(box.store, environment.lock);
const printing = (source: string) => [{ kind: 'script', inputs: {}, files: { 'solution.py': source } }];

describe('import names', () => {
  it.each([
    ['sklearn.linear_model', 'scikit-learn'],
    ['yaml', 'pyyaml'],
    ['cv2', 'opencv-python-headless'],
    ['dotenv.load_dotenv', 'python-dotenv'],
    ['PIL.Image', 'pillow'],
    ['google.cloud.storage', 'google-cloud-storage'],
    ['typing_extensions', 'typing-extensions'],
    ['bcrypt', 'bcrypt'],
  ])('%s comes from %s', (name, expected) => {
    expect(packagesFor([name])).toEqual([expected]);
  });

  it('asks for nothing from the standard library, present or past', () => {
    expect(packagesFor(['enum', 'os.path', '__future__.annotations', 'cProfile', 'distutils', 'tomllib'])).toEqual([]);
  });
});

describe('an environment', () => {
  it('is locked by hash, compiled, and free of standard-library names, even as dependencies', async () => {
    const prepared = await prepare(['Ledger', 'argparse', 'json']);
    expect(await lockOf(prepared)).toMatch(/^cents==2\.0 \\\n +--hash=sha256:[0-9a-f]{64}/);
    expect(lockedPackages(await lockOf(prepared))).toEqual(['cents', 'ledger', 'pytest']);
    const steps = printing('import cents, os\nprint(cents.VERSION, os.path.exists(cents.__cached__))');
    expect((await box.run(steps, { environment: prepared.environment }))[0].stdout).toBe('2.0 True\n');
  });

  it('is built once for callers at once, and again from its lock when it has gone', async () => {
    const all = await Promise.all([1, 2, 3].map(() => prepare(['cents<2', 'charts'])));
    expect(all).toEqual(Array(3).fill(await prepare(['charts', 'cents < 2'])));
    const { environment } = all[0];
    expect(readdirSync(join(box.settings.cache, 'scratch'))).toEqual([]);
    rmSync(join(box.settings.cache, 'environments', environment.image), { recursive: true });
    const runs = [1, 2].map(() => box.run(printing('import cents\nprint(cents.VERSION)'), { environment }));
    expect((await Promise.all(runs)).map(([{ stdout }]) => stdout)).toEqual(['1.0\n', '1.0\n']);
  });

  it('runs no code of a package while it is built', async () => {
    expect((await prepare(['eager'])).status).toBe('ready');
    expect(existsSync(join(index, 'ran'))).toBe(false);
  });

  it('takes a source build only when the user allows it', async () => {
    expect(await prepare(['handmade'])).toMatchObject({
      status: 'failed',
      message: expect.stringContaining('allowSourceBuilds'),
      packages: ['handmade'],
    });
    expect((await prepare(['handmade'], { options: { allowSourceBuilds: ['handmade'] } })).status).toBe('ready');
  });

  it.each([
    [['invented', 'cents'], 'invented'],
    [['cents>=9'], 'cents'],
    [['--index-url=http://127.0.0.1'], '--index-url=http://127.0.0.1'],
    [['cents @ file:///cents'], 'cents @ file:///cents'],
    [['cents.whl'], 'cents.whl'],
  ])('fails for %j, and names the culprit', async (packages, culprit) => {
    const failure = { status: 'failed', message: expect.stringContaining(culprit), packages: [culprit] };
    expect(await prepare(packages)).toEqual(failure);
  });

  it('names a system package that is missing, with the command that installs it', async () => {
    expect(await prepare([], { systemPackages: ['bash', 'libinvented1'] })).toEqual({
      status: 'failed',
      message: expect.stringContaining('sudo apt install libinvented1)'),
      packages: ['libinvented1'],
    });
  });

  it('refuses a lock with a wrong hash, or with anything but pins', async () => {
    const run = async (lock: string) =>
      box.run(printing(''), { environment: { ...box.environment, lock: await box.store.put(lock) } });
    await expect(run(`charts==1.0 --hash=sha256:${'0'.repeat(64)}`)).rejects.toThrow(/Hash mismatch for `charts/);
    await expect(run('charts==1.0')).rejects.toThrow('--generate-hashes');
    await expect(run('-e .')).rejects.toThrow('not "-e ."');
  });

  it('blames only the step that imports a package that ends the process', async () => {
    const { environment } = await prepare(['fragile']);
    const steps = [...printing('import fragile'), ...printing('')];
    const results = await box.run(steps, { environment, preload: ['fragile'] });
    expect(results.map(({ exitCode }) => exitCode)).toEqual([3, 0]);
  });
});

describe("the operator's settings", () => {
  it('an allow-list lets in what is listed and what that needs, and nothing else', async () => {
    const settings = { AUTOCODER_ALLOWED_PACKAGES: 'Led*' };
    expect((await prepare(['ledger'], { settings })).status).toBe('ready');
    for (const packages of [['ledger', 'charts'], ['ledger[more]']]) {
      expect(await prepare(packages, { settings })).toEqual({
        status: 'failed',
        message: expect.stringContaining('AUTOCODER_ALLOWED_PACKAGES'),
        packages: ['charts'],
      });
    }
  });

  it('a deny-list covers dependencies', async () => {
    const settings = { AUTOCODER_DENIED_PACKAGES: 'other, cents' };
    expect(await prepare(['ledger'], { settings })).toMatchObject({ status: 'failed', packages: ['cents'] });
  });

  it.each([{ AUTOCODER_ALLOWED_PACKAGES: 'ledger' }, { AUTOCODER_DENIED_PACKAGES: 'charts' }])(
    '%j holds for a task that was made elsewhere',
    async (more) => {
      const { environment } = await prepare(['ledger', 'charts']);
      const strict = await localRig(tmp.folder(), [], { ...variables, ...more });
      await strict.store.put(await lockOf({ environment }));
      await expect(strict.run(printing(''), { environment })).rejects.toThrow(/ charts \(AUTOCODER_\w+_PACKAGES/);
    },
  );

  it("an index's password is used, and shows nowhere", async () => {
    const { origin, close } = await serve(({ url, headers }, response) => {
      const path = join(index, url.endsWith('/') ? `${url}index.html` : url);
      if (headers.authorization !== `Basic ${btoa('me:hunter2')}`) response.writeHead(401).end();
      else if (existsSync(path)) response.writeHead(200, { 'Content-Type': 'text/html' }).end(readFileSync(path));
      else response.writeHead(404).end();
    });
    const at = (password: string) => ({
      settings: { AUTOCODER_INDEX_URL: origin.replace('//', `//me:${password}@`), UV_HTTP_RETRIES: '0' },
    });
    const refused = await prepare(['cents'], at('hunter3')).catch((error) => error);
    const lock = await lockOf(await prepare(['cents'], at('hunter2')));
    const invented = await prepare(['invented'], at('hunter2'));
    close();
    const down = await prepare(['charts'], at('hunter2')).catch((error) => error);
    expect(refused).toMatchObject({ name: 'AutoCoderError', message: expect.stringContaining('credentials') });
    expect(invented.packages).toEqual(['invented']);
    expect(down.name).toBe('TransientError');
    expect([refused.message, lock, invented.message, down.message].join()).not.toContain('hunter');
  });
});
