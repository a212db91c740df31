// Whole commands beside what someone would write by hand, with equal outputs. The model is scripted.
// `npm run bench -- speed [ROW...] [--rounds N] [--keep FOLDER]`. A kept folder's files are used again.
import { strict as assert } from 'node:assert';
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { writeSales } from '../sales-file.mjs';
import { fromRoot, readJsonLines, scratchFolder } from '../support/files.mjs';
import { generateScripted, MAIN, settingsIn, stopServer } from '../support/setup.mjs';
import { openShell } from '../support/shell.mjs';
import { median, timed } from '../support/timing.mjs';
import { watchWorker } from '../support/worker-cost.mjs';

const { values: flags, positionals: chosen } = parseArgs({
  options: { keep: { type: 'string' }, rounds: { type: 'string' } },
  allowPositionals: true,
});
const here = (name) => fromRoot(`bench/speed/${name}`);
const folder = scratchFolder(flags.keep);
const settings = settingsIn(folder);
const AUTOCODER = `"${process.execPath}" "${MAIN}"`;
const lines = (text) => text.trim().split('\n');

function sales(name, shape) {
  if (!existsSync(join(folder, name))) writeSales(join(folder, name), shape);
  return name;
}

const run = (file, baseline, more = '', task = 'task') => ({
  ours: `${AUTOCODER} run ${task} --input sales=${file} --json ${more}`,
  baseline: `${baseline} ${file}`,
  outputs: (printed) => [JSON.parse(printed).revenue],
  file,
});

function batch(isolation) {
  mkdirSync(join(folder, 'many'), { recursive: true });
  for (let at = 0; at < 1000; at++) sales(`many/${String(at).padStart(4, '0')}.csv`, { rows: 200 });
  return {
    before: 'rm -rf out',
    ours: `${AUTOCODER} batch task 'many/*.csv' --out out --isolation ${isolation}`,
    baseline: 'python by_hand.py csv many/*.csv',
    outputs: () => readJsonLines(join(folder, 'out/results.jsonl')).map(({ outputs }) => outputs.revenue),
  };
}

async function workbook(shell) {
  if (!existsSync(join(folder, 'book.xlsx')))
    await shell(`python make_workbook.py ${sales('book.csv', { rows: 225_000 })} book.xlsx`);
  return run('book.xlsx', 'python by_hand.py workbook');
}

/** Its script reads the ids and the times too. */
async function ids(shell) {
  const source = readFileSync(here('solution.py'), 'utf8').replace(
    '    kept = ',
    '    sales = sales[sales["date"] >= "2024-02"].drop_duplicates("id")\n$&',
  );
  writeFileSync(join(folder, 'with_ids.py'), source);
  await (await generate(source, sales('ids-sample.csv', { rows: 400, style: 'ids' }))).save(join(folder, 'ids-task'));
  await shell(`${AUTOCODER} run ids-task --input sales=ids-sample.csv`);
  return run(sales('ids.csv', { bytes: 1e8, style: 'ids' }), 'python with_ids.py --sales', '', 'ids-task');
}

const BARE = 'python solution.py --sales';
/** Each row's label, the ratio that it must reach, its rounds, and its commands. */
const ROWS = {
  clean: ['run, a clean CSV', 2.5, 5, () => run(sales('clean.csv', { bytes: 1e8 }), BARE)],
  european: [
    'run, a European CSV',
    4,
    5,
    () => run(sales('european.csv', { bytes: 1e8, european: true }), 'python by_hand.py european'),
  ],
  ids: ['run, a clean CSV with unique ids and times', 2.5, 3, ids],
  money: [
    'run, a CSV with dollar signs',
    4,
    3,
    () => run(sales('money.csv', { bytes: 1e8, style: 'money' }), 'python by_hand.py money'),
  ],
  quoted: [
    'run, a CSV with quoted text and CRLF',
    4,
    3,
    () => run(sales('quoted.csv', { bytes: 1e8, style: 'quoted', end: '\r\n' }), BARE),
  ],
  workbook: ['run, a workbook', 1, 3, workbook],
  chunk: ['batch of 1,000 small files, --isolation chunk', 3.5, 3, () => batch('chunk')],
  file: ['batch of 1,000 small files, a process for each', undefined, 3, () => batch('file')],
  small: ['run, a small file', 2, 9, () => run(sales('small.csv', { rows: 200 }), BARE)],
  help: ['--help', 3, 15, () => ({ ours: `${AUTOCODER} --help`, baseline: `"${process.execPath}" -e 0` })],
  huge: ['run, a clean CSV', undefined, 1, () => run(sales('huge.csv', { bytes: 1e9 }), BARE, '--memory 8Gi')],
};

function generate(python, sample = sales('sample.csv', { rows: 400 })) {
  const samples = { sales: join(folder, sample) };
  return generateScripted(python, { prompt: 'Revenue by region.', samples, outputs: { revenue: 'json' } }, settings);
}

async function measure(shell, [label, goal, usualRounds, prepare]) {
  const { before = 'true', ours, baseline, outputs, file } = await prepare(shell);
  const rounds = [];
  const watch = file && statSync(join(folder, file)).size > 5e6 ? watchWorker(settings) : undefined;
  for (let round = 0; round < Number(flags.rounds ?? usualRounds); round++) {
    // A later file is new to the store.
    if (file) await shell(`rm -f home/store/blobs/$(sha256sum ${file} | cut -c1-64)`);
    await shell(before);
    const pair = [await timed(() => shell(ours)), await timed(() => shell(baseline))];
    if (outputs) assert.deepEqual(outputs(pair[0].value.stdout), lines(pair[1].value.stdout).map(JSON.parse));
    rounds.push(pair.map(({ seconds }) => seconds));
  }
  const [own, bare] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  const size = watch ? ` of ${Math.round(statSync(join(folder, file)).size / 1e6)} MB` : '';
  const memory = watch ? `; the worker held ${await watch.stop()} MB` : '';
  const ratio = `${(own / bare).toFixed(2)}x${goal ? ` (goal: ${goal}x)` : ''}`;
  console.log(`${label}${size}: ${own.toFixed(2)} s beside ${bare.toFixed(2)} s; ${ratio}${memory}`);
  if (own / bare > goal) process.exitCode = 1;
}

try {
  for (const name of ['solution.py', 'by_hand.py', 'make_workbook.py']) copyFileSync(here(name), join(folder, name));
  const source = readFileSync(here('solution.py'), 'utf8');
  await (await generate(source)).save(join(folder, 'task'));
  // The baseline reads workbooks too, so its environment is that of a second script, which imports openpyxl.
  const { image } = await generate(`import openpyxl\n${source}`);
  rmSync(join(folder, 'venv'), { recursive: true, force: true });
  const shell = await openShell(folder, settings, image, { ...settings, BARE: '1' });
  await shell(`${AUTOCODER} run task --input sales=sample.csv && ${BARE} sample.csv`);
  console.log(`Medians on ${availableParallelism()} cores, with the server and the environment warm`);
  for (const name of chosen.length > 0 ? chosen : Object.keys(ROWS)) await measure(shell, ROWS[name]);
} finally {
  await stopServer(settings);
}
