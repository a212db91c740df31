import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { SALES } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { errorOf, found, python, script } from './support.js';

const folder = scratch().root;
const READ = 'rows = list(csv.DictReader(open(args.sales)))';
const SUM = 'answer = sum(float(row["price"]) * int(row["units"]) for row in rows)';
const ROWS = '[("lamp", 24.5, 2), ("stapler", 5, 3), ("marker", 1.25, 10)]';
const PASTED_SUM = `answer = sum(price * units for _, price, units in ${ROWS})`;

/** Checks the drafts side by side. With no generated tests, nothing else can catch them. */
async function tryDrafts(drafts: string[], request = {}) {
  const { coder } = await shared.scripted({ code: python(...drafts) });
  const job = { prompt: 'Answer from the sales.', samples: { sales: SALES }, outputs: { answer: 'float' } } as const;
  return coder.generate({ ...job, skipTests: true, maxIterations: 1, candidates: drafts.length, ...request });
}

test('code that pastes in rows or the answer, or opens a name of its own, is caught', async () => {
  const cheats = [
    [PASTED_SUM, /same outputs when the path in --sales does not exist/],
    [`${READ}\n${PASTED_SUM}`, /rows/],
    [`${READ}\nanswer = 76.5`, /answer for answer \(76.5\) is written into the code/],
    [`rows = list(csv.DictReader(open("sales.csv")))\n${SUM}`, /FileNotFoundError.*sales\.csv/],
    [`rows = list(csv.DictReader(open("/var/inputs/sales.csv")))\n${SUM}`, /must read the file that it is given/],
    ['answer = len(open("data.csv").read()) if Path("data.csv").exists() else 0', /must read the file/],
  ] as const;
  const honest = script(['sales'], `${READ}\n${SUM}`);
  const result = await tryDrafts([...cheats.map(([body]) => script(['sales'], body)), honest]);
  for (const [body, error] of cheats) expect(errorOf(result, script(['sales'], body)), body).toMatch(error);
  expect(result.solution.source).toBe(honest);
  expect(found(result, 'changed sample').detail).toContain('Its outputs changed');
});

test('an answer that rightly stays the same is no fault', async () => {
  const honest = [
    'answer = len(rows[0])',
    'answer = sum(1 for row in rows if float(row["price"]) < 0)',
    'answer = 404\nfor row in rows:\n    if row["product"] == "sofa":\n        answer = row["price"]',
    'answer = 0.25 if len(rows) > 1 else 0.5',
  ];
  const result = await tryDrafts(honest.map((body) => script(['sales'], `${READ}\n${body}`)));
  expect(result.history.map(({ error }) => error)).toEqual(honest.map(() => undefined));
  expect(found(result, 'changed sample')).toMatchObject({
    status: 'passed',
    detail: expect.stringMatching(/stayed the same/),
  });
});

test('finding nothing in a folder is no fault, though a missing folder gives the same', async () => {
  const logs = join(folder, 'logs');
  mkdirSync(logs);
  writeFileSync(join(logs, 'a.log'), 'all is well\n');
  const counting = script(['logs'], 'answer = sum("ERROR" in f.read_text() for f in Path(args.logs).glob("*.log"))');
  expect(await tryDrafts([counting], { samples: { logs } })).toMatchObject({ success: true });
});

test('the answer for a sample that is no table is caught too', async () => {
  const notes = join(folder, 'notes.md');
  writeFileSync(notes, `# Notes\n\n${'Some words of prose. '.repeat(30)}\n`);
  const result = await tryDrafts([script(['notes'], 'open(args.notes).read()\nanswer = 122')], { samples: { notes } });
  expect(result.error).toContain('(122) is written into the code');
});

test('each of several samples must be read through its own argument', async () => {
  const second = (text: string) => script(['sales', 'more'], `${READ}\n${SUM}\nanswer += ${text}`);
  const [fixed, pasted] = [second('len(open("/var/inputs/more.csv").read())'), second(`len(${ROWS})`)];
  const result = await tryDrafts([fixed, pasted, second('0')], { samples: { sales: SALES, more: SALES } });
  expect(errorOf(result, fixed)).toContain('--more');
  expect(errorOf(result, pasted)).toMatch(/rows/);
  expect(found(result, 'changed sample')).toMatchObject({
    status: 'warning',
    detail: expect.stringMatching(/--more does not exist/),
  });
});

test('a fixed path is caught with privacy, where later runs get made-up data', async () => {
  const fixed = script(['sales'], `rows = list(csv.DictReader(open("/var/inputs/sales.csv")))\n${SUM}`);
  expect((await tryDrafts([fixed], { privacy: true })).error).toContain('must read the file that it is given');
});
