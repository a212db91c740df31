// How a process is recognised outside Linux, with a `ps` whose text follows the locale and the time zone.
import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { birthOf, isAlive } from '../../workers/embedded/birth.js';
import { scratch } from '../support/scratch.js';

const files = scratch();
afterEach(() => vi.unstubAllEnvs());

function usePs(script: string) {
  const path = files.file('ps', `#!/bin/sh\n${script}\n`);
  chmodSync(path, 0o755);
  vi.stubEnv('PATH', dirname(path));
}

test('a process is the same in any locale and time zone, and so is one that release 0.1.0 registered', () => {
  usePs('[ "$4" = 7 ] && echo "Thursday $LC_ALL$LANG $TZ"');
  const birth = birthOf(7, 'darwin');
  for (const [name, value] of Object.entries({ LC_ALL: '', LANG: 'de_DE', TZ: 'Asia/Tokyo' })) vi.stubEnv(name, value);
  for (const known of [birth, 'Thursday de_DE Asia/Tokyo\n', 'Thursday  \n']) {
    expect(isAlive({ pid: 7, birth: known }, 'darwin')).toBe(true);
    expect(isAlive({ pid: 8, birth: known }, 'darwin')).toBe(false);
  }
  expect(isAlive({ pid: 7, birth: birth.replace('Thursday', 'Monday') }, 'darwin')).toBe(false);
});

test('a ps that hangs is an error, and no sign that the process is gone', () => {
  usePs('exec sleep 600');
  expect(() => birthOf(7, 'darwin')).toThrow('ps did not answer');
});
