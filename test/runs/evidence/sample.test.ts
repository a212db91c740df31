import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { found, python, script } from './support.js';

const files = scratch();
const ORDERS = 'sku,status,units\na,Paid,2\nb,Paid,3\nb,void,4\n';
const request = (prompt: string, more = {}) => ({
  prompt,
  samples: { orders: files.file('orders.csv', ORDERS) },
  outputs: { answer: 'int' },
  ...more,
});
const withPandas = (body: string, inputs = ['orders']) =>
  script(inputs, `import pandas as pd\ndf = pd.read_csv(args.orders)\n${body}`);
const suite = (rows: string, answer: number) => ({
  python: `def test_it(run_solution, tmp_path):
    (path := tmp_path / "o.csv").write_text("${rows}")
    assert run_solution(orders=path)["answer"] == ${answer}\n`,
});
const rowsOf = (result) => result.evidence.filter(({ check }) => check === 'rows').map(({ detail }) => detail);

test('a second look that mends the filter is verified', async () => {
  const sum = (status: string) => withPandas(`keep = ${status} == "paid"\nanswer = df[keep]["units"].sum()`);
  const { coder, model } = await shared.scripted({
    code: { python: sum('df["status"]') },
    repair: { python: sum('df["status"].str.lower()') },
    tests: suite('status,units\\npaid,1\\npaid,6\\nvoid,2\\n', 7),
  });
  const result = await coder.generate(request('Units of orders whose status is paid.'));
  expect([result.verdict, result.sampleOutputs.answer]).toEqual(['verified', 5]);
  expect(model.requests.at(-1).text).toContain('no cell of "status" is "paid" (it holds "Paid", "void")');
  expect(rowsOf(result)).toEqual(['On the sample, line 12 keeps 2 of 3 rows.']);
});

test('an empty result stands when the second look breaks it or cannot be had, until an example bears it out', async () => {
  const code = { python: withPandas('answer = len(df.query("units > 10"))') };
  const tests = suite('units\\n11\\n12\\n10\\n', 2);
  const asked = request('Count the orders of more than ten units.');
  for (const more of [{ repair: { python: withPandas('answer = len(df)') } }, {}]) {
    const result = await (await shared.scripted({ code, tests, ...more })).coder.generate(asked);
    expect([result.verdict, result.sampleOutputs.answer]).toEqual(['unconfirmed', 0]);
    expect(found(result, 'sample').detail).toMatch(
      /line 11 keeps no row.*Every output is empty or zero.*add an example/,
    );
  }
  const { coder } = await shared.scripted({ code, tests });
  const result = await coder.generate({ ...asked, examples: [{ inputs: {}, outputs: { answer: 0 } }] });
  expect([result.verdict, result.usage.calls]).toEqual(['verified', 3]);
});

test('a value that the request names, and a filter that looks for bad rows, hold nothing back', async () => {
  const body =
    'bad = df[df.units < 0]\nif not bad.empty:\n    raise ValueError(bad)\nanswer = len(df[df.status == "lost"])';
  const { coder } = await shared.scripted({
    code: { python: withPandas(body) },
    tests: suite('status,units\\nlost,1\\nlost,1\\nPaid,1\\n', 2),
  });
  const result = await coder.generate(request('Count the orders whose status is lost.'));
  expect([result.verdict, result.usage.calls]).toEqual(['verified', 3]);
  expect(found(result, 'compared values')).toMatchObject({
    status: 'warning',
    detail: 'Line 14 compares "status" with "lost", which no cell of the sample has (it holds "Paid", "void").',
  });
  expect(rowsOf(result)).toEqual(['On the sample, line 14 keeps 0 of 3 rows.']);
});

test('a search for outliers may find none, with a warning', async () => {
  const body = 'outliers = df[(df.units - df.units.mean()).abs() > 3 * df.units.std()]\nanswer = len(outliers)';
  const { coder } = await shared.scripted({ code: { python: withPandas(body) } });
  const result = await coder.generate(request('Count the outliers in units.', { skipTests: true }));
  expect(result.history.map(({ summary }) => summary)).toEqual(['passed']);
  expect(found(result, 'sample').detail).toBe('Every output is empty or zero on the sample.');
});

test.each([
  ['pandas', 'pd.merge(df[df.units > 2], pd.read_csv(args.costs), on="sku")', 'import pandas as pd\ndf = pd.read_csv'],
  [
    'Polars',
    'df.filter(pl.col("units") > 2).join(pl.scan_csv(args.costs), on="sku").collect()',
    'import polars as pl\ndf = pl.scan_csv',
  ],
])('in %s, rows are counted by line, and a join that multiplies them is named', async (_, joined, opening) => {
  const code = script(['orders', 'costs'], `${opening}(args.orders)\nanswer = ${joined}["cost"].sum()`);
  const { coder } = await shared.scripted({ code: { python: code } });
  const samples = { orders: files.file('o.csv', ORDERS), costs: files.file('c.csv', 'sku,cost\na,1\nb,2\nb,2\n') };
  const result = await coder.generate(request('Cost of the larger orders.', { samples, skipTests: true }));
  expect(rowsOf(result)).toEqual([
    'On the sample, line 12 keeps 2 of 3 rows.',
    expect.stringContaining('A join multiplies rows: line 12 joins 2 rows into 4.'),
  ]);
  expect(found(result, 'columns').detail).toBe('Never reads: status (of orders).');
});

test('an exclusion that is spelt otherwise than the sample is a doubt, in plain Python too', async () => {
  const body =
    'answer = 0\nfor row in csv.DictReader(open(args.orders)):\n    if row["status"] != "Void":\n        answer += int(row["units"])';
  const { coder } = await shared.scripted({ code: { python: script(['orders'], body) } });
  const result = await coder.generate(request('Units, without void orders.', { skipTests: true, maxIterations: 1 }));
  expect(found(result, 'sample').detail).toContain('The comparison on line 11 matches no row of the sample');
});

test("the tests' files are read as real ones, one after another, and faults that survive are named", async () => {
  const tests = `import pytest


def test_it(run_solution, tmp_path):
    def run(text):
        (path := tmp_path / "o.csv").write_text(text)
        return run_solution(orders=path)["answer"]

    assert run("Status;UNITS\\n Paid ;4\\nPaid;N/A\\n") == 4
    assert run("status\\tunits\\nPaid\\t5\\nPaid\\t6\\n") == 11
    with pytest.raises(run_solution.Error, match="holds whole numbers in the sample"):
        run("status,units\\nvoid,many\\nPaid,3\\n")
`;
  const rows = 'rows = [row for row in csv.DictReader(open(args.orders)) if row["status"] == "Paid"]';
  const code = script(
    ['orders'],
    `${rows}\nanswer = sum(int(r["units"] or 0) for r in rows if int(r["units"] or 0) < 99)`,
  );
  const { coder } = await shared.scripted({ code: python(code), tests: python(tests) });
  const result = await coder.generate(request('Units of paid orders below 99.', { maxIterations: 1 }));
  expect([result.verdict, result.error]).toEqual(['verified', undefined]);
  expect(found(result, 'test strength').detail).toContain('These survived: line 10: < to <=; line 10: 99 to 100.');
  expect(rowsOf(result)).toEqual(['On the sample, line 9 keeps 2 of 3 rows; line 10 keeps 2 of 2 rows.']);
});

test('a run whose planted faults could not be tried is unconfirmed', async () => {
  const { coder } = await shared.scripted({
    code: { python: 'def clear(items):\n    items.clear()\n' },
    tests: python('from solution import clear\n\n\ndef test_it():\n    clear(items := [1])\n    assert not items\n'),
  });
  const result = await coder.generate({ prompt: 'clear(items) empties a list.' });
  expect(result.verdict).toBe('unconfirmed');
  expect(found(result, 'test strength').detail).toContain('No planted fault could be tried');
});
