// Full and read-only disks, which bubblewrap can mount for any user.

import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { findProgram } from '../../../lib/programs/index.js';
import { withScratch } from '../../../lib/sandbox/index.js';
import { openStore } from '../../../lib/store/index.js';
import { MAIN, shared } from '../../support/product.js';
import { REVENUE_FLAGS, SALES } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const TASK = fileURLToPath(new URL('../../fixtures/tasks/format-1', import.meta.url));
const RUN = ['run', TASK, '--input', `sales=${SALES}`];
const files = scratch();
const disk = files.folder();
const MOUNTS = {
  small: ['--size', String(2 ** 20), '--tmpfs', disk],
  'read-only': ['--ro-bind', disk, disk],
};

/** What the command prints on stderr, once `before` has run on the same disk. It must fail. */
async function refusal(mount: keyof typeof MOUNTS, args: string[], home: string, before = '') {
  const bwrap = await findProgram('bwrap', readSettings());
  const command = ['sh', '-c', `${before}\nexec "$@"`, 'sh', process.execPath, MAIN, ...args];
  const { status, stderr } = spawnSync(
    bwrap,
    ['--unshare-user', '--dev-bind', '/', '/', ...MOUNTS[mount], ...command],
    {
      env: { ...process.env, AUTOCODER_HOME: home, OPENAI_API_KEY: 'unused', OPENAI_BASE_URL: 'http://127.0.0.1:1' },
      encoding: 'utf8',
    },
  );
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/^autocoder: .*\n$/);
  return stderr;
}

describe.runIf(process.platform === 'linux')('the error names the folder and the cure', () => {
  const home = join(disk, 'home');

  test('for a home that is full, nearly full or read-only', async () => {
    const fill = `cat /dev/zero > ${disk}/filler 2> /dev/null`;
    const full = new RegExp(`Cannot write to ${home}.*full.*Free some space there, or set AUTOCODER_HOME`);
    expect(await refusal('small', RUN, home, fill)).toMatch(full);
    expect(await refusal('small', ['list'], home)).toMatch(full);
    expect(await refusal('read-only', RUN, home)).toMatch(new RegExp(`${home}: its disk is read-only.*AUTOCODER_HOME`));
  });

  test('for an input that does not fit in the store', async () => {
    const input = files.file('sales.csv', '');
    truncateSync(input, 50e6);
    expect(await refusal('small', ['run', TASK, '--input', `sales=${input}`], home)).toContain('50 MB needed');
  });

  test.each([
    ['batch', TASK, SALES],
    ['generate', ...REVENUE_FLAGS],
  ])('for a read-only --out of %s, before the server starts', async (...args) => {
    const own = files.folder();
    const out = join(disk, 'results');
    expect(await refusal('read-only', [...args, '--out', out], own)).toContain(`${out}: its disk is read-only`);
    expect(existsSync(join(own, 'temporal'))).toBe(false);
  });
});

test('a table past the limit is refused before it is copied, whatever its name', async () => {
  const home = join(files.folder(), 'home');
  const input = files.file('export', '');
  truncateSync(input, 17 * 2 ** 30);
  const { code, stderr } = await shared.cli(['run', TASK, '--input', `sales=${input}`], { AUTOCODER_HOME: home });
  expect([code, stderr]).toEqual([2, expect.stringContaining('is 17 GiB, and the limit is 16 GiB')]);
  const blobs = join(home, 'store', 'blobs');
  expect(readdirSync(blobs).filter((name) => statSync(join(blobs, name)).size > 1e6)).toEqual([]);
});

test('a home is private whether the store or the cache makes it', async () => {
  for (const use of [openStore, (settings) => withScratch(settings, async () => {})]) {
    const home = join(files.folder(), 'home');
    await use(readSettings({ AUTOCODER_HOME: home }));
    expect(statSync(home).mode & 0o777).toBe(0o700);
  }
});

test('a folder that everybody shares is left open as a home, and our folders in it are closed', async () => {
  const home = files.folder();
  chmodSync(home, 0o1777);
  mkdirSync(join(home, 'temporal'), { mode: 0o755 });
  await openStore(readSettings({ AUTOCODER_HOME: home }));
  const modes = ['.', 'store', 'temporal'].map((name) => statSync(join(home, name)).mode & 0o777);
  expect(modes).toEqual([0o777, 0o700, 0o700]);
});
