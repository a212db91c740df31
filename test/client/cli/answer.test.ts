// What the command line shows of a task, and how it takes and gives files.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAIN, shared } from '../../support/product.js';
import { program, SALES } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const LISTING = program('listing.py');
const JOB = ['generate', 'List the products.', '--sample', SALES, '--skip-tests'];

test('generate ends with the outputs, the assumptions and the evidence, and --report has them on one page', async () => {
  const plan = { json: { assumptions: ['Names stay <b>as written</b>.', 'Rows keep their order.'] } };
  const { cli } = await shared.scripted({ plan, code: { python: LISTING } });
  const report = join(files.folder(), 'report.html');
  const { stdout } = await cli([...JOB, '--output', 'products:file', '--output', 'chart:file', '--report', report]);
  expect(stdout).toMatch(/^\nOutputs for.*lamp +2\n.*Assumptions\n {2}- Names.*\.\n {2}- Rows.*untested:/s);
  expect(readFileSync(/products +(\S+)/.exec(stdout)[1], 'utf8')).toContain('marker,10');
  expect(readFileSync(/The script: +(\S+)/.exec(stdout)[1], 'utf8')).toBe(LISTING);
  const page = readFileSync(report, 'utf8');
  expect(page).toMatch(/<td>lamp<.*<img src="data:image\/svg.*&lt;b&gt;as written.*untested.*argparse.*Attempt 1/s);
});

test('a script that only prints gets a warning', async () => {
  const { cli } = await shared.scripted({ code: { python: 'if __name__ == "__main__":\n    print(6 * 7)\n' } });
  expect((await cli(JOB)).stdout).toMatch(/printed\n {2}42\n.*only prints.*--output NAME:TYPE/s);
});

test('run takes a file with no name or from standard input, and its outputs go where one would look', async () => {
  const cwd = files.folder();
  const cli = (...args: string[]) => shared.cli(args, {}, cwd);
  await cli(...JOB, '--code', files.file('mine.py', LISTING), '--output', 'products:file', '--out', 'task');
  for (const _ of [1, 2]) await cli('run', 'task', SALES);
  const piped = spawnSync(process.execPath, [MAIN, 'run', 'task', '-', '--out', 'new/region.csv'], {
    cwd,
    env: { ...process.env, ...shared.env },
    input: 'product;price;units\npen;8,5;2\n',
  });
  expect([piped.status, readFileSync(join(cwd, 'new/region.csv'), 'utf8')]).toEqual([0, 'product,units\npen,2\n']);
  expect(readdirSync(cwd).sort()).toEqual(['new', 'outputs', 'outputs-2', 'task']);
  expect((await cli('run', 'task', 'new/region.csv', '--out', 'new/region.csv')).stderr).toContain(
    'overwrite the input',
  );
  expect((await cli('run', 'task', SALES, '--input', `sales=${SALES}`)).stderr).toContain('sales has a file already');
});
