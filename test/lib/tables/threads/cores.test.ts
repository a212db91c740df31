import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { usableCores } from '../../../../dist/lib/tables/threads/cores.js';
import { scratch } from '../../../support/scratch.js';

const files = scratch();
const all = availableParallelism();

it.each([
  ['no cgroups', {}, all],
  ['no limit', { 'cpu.max': 'max 100000\n' }, all],
  ['half a core', { 'cpu.max': '50000 100000\n' }, 1],
  ['more cores than the machine', { 'cpu.max': '900000000 100000\n' }, all],
  ['a limit of version 1', { 'cpu/cpu.cfs_quota_us': '150000\n', 'cpu/cpu.cfs_period_us': '100000\n' }, 1],
  ['no limit in version 1', { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' }, all],
])('counts the cores of a container with %s', (name, contents, cores) => {
  for (const [file, text] of Object.entries(contents)) {
    const path = join(files.root, name, file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  expect(usableCores(join(files.root, name))).toBe(cores);
});
