import { expect, test } from 'vitest';
import { columnUse, narrowContracts } from '../../../lib/analysis/index.js';
import { settings } from './cases.js';

const NAMES = ['id', 'region', 'units', 'price', 'status'];
const contract = { columns: NAMES.map((name) => ({ name, type: 'str' as const, nullable: false })) };
const OPENING = `import argparse, csv
import pandas as pd, polars as pl
parser = argparse.ArgumentParser(description="region")
parser.add_argument("--sales", help="status")
args = parser.parse_args()
`;
const PANDAS = `${OPENING}df = pd.read_csv(args.sales, dtype={"id": str})\ntotal = df["units"].sum()\n`;

async function needed(source: string, input = 'sales'): Promise<string> {
  const narrowed = await narrowContracts(settings, source, { sales: contract, costs: contract });
  return narrowed[input].columns.flatMap(({ name, unused }) => (unused ? [] : name)).join(' ');
}

test.each([
  ['# status\nprint("region", df)', 'units'],
  ['out.write_text(str((df.price * 2).sum()))', 'units price'],
  ['df = df.groupby("region")["price"].sum().reset_index()\ndf.to_csv(out)', 'region units price'],
  ['df.groupby(["region"], as_index=False).agg(top=("price", "max")).to_csv(out)', 'region units price'],
  ['df[df["status"].isin(["a"]) & ~df.price.isna()][["units"]].to_csv(out)', 'units price status'],
  ['keep = df["price"] > 1\nn = len(df.loc[keep].dropna(subset=["region"]))', 'region units price'],
  ['for name in ["price", "id"]:\n    df[name] = df[name].fillna(0)', 'id units price'],
  ['def f(t, key="region"):\n    return t.copy(), t[key]\na, b = f(df)\nwrite(b, a.shape[0])', 'region units'],
  ['df["x"] = df.apply(lambda row: row["price"] * 2, axis=1)', 'units price'],
  ['for _, row in df.sort_values("id").iterrows():\n    write(row.price)', 'id units price'],
  ['for key, group in df.groupby("region"):\n    write(key, len(group))', 'region units'],
  ['write({"id"} - set(df.columns), [name for name in ["price"] if name not in df.columns])', 'id units price'],
  ['keep = df.id > 1\nkeep &= df.price > 1\nwrite(len(df[keep]))', 'id units price'],
  ['write(len(df.query("price > 3")))', 'units price'],
  ['write(df.merge(pd.read_csv(args.costs), on="id")["price_x"])', 'id units price'],
  ['with open(args.sales) as f:\n    rows = list(csv.DictReader(f))\nsum(r["price"] for r in rows)', 'units price'],
  [
    'pl.scan_csv(args.sales).filter(pl.col("id") > 1).group_by("region").agg(pl.sum("price")).collect().write_csv(out)',
    'id region units price',
  ],
])('beside %s, the script needs only %s', async (code, names) => {
  expect(await needed(PANDAS + code)).toBe(names);
});

test.each([
  'df.dropna()',
  'df.drop_duplicates()',
  'df.to_csv(out)',
  'df[df.units > 1].head(3).to_csv(out)',
  'df.iloc[:, 2]',
  'write(df.iloc[0].iloc[2])',
  'write(df.shape[1])',
  'df[args.column]',
  'df[f"unit_{kind}"]',
  'df[df["region"].max()]',
  'df.groupby(key)',
  'df.groupby("region").sum()',
  'df.groupby("region").agg("sum")',
  'df.groupby("region").agg(["sum"])',
  'df.filter(like="pri")',
  'df.merge(other)',
  'df.describe()',
  'len(df.columns)',
  'write(set(df.columns) - {"id"})',
  'write(df[df.columns[2]], 1)',
  'write(args.by in df.columns)',
  'df.columns = df.columns.str.lower()',
  'for name in df:\n    pass',
  'names = ["id"]\nnames.append(args.by)\ndf[names]',
  'key = "id"\nif args.by:\n    key = args.by\ndf[key]',
  'def late():\n    df.to_csv(out)',
  'class Report:\n    def save(self):\n        df.to_csv(out)',
  'tables = {"a": df}',
  'write([row for row in df.to_dict("records")])',
  'csv.reader(open(args.sales))',
  'shutil.copy(args.sales, out)',
  'main(**vars(args))',
  'pd.read_csv(args.sales, usecols=[2])["id"]',
  'pl.read_csv(args.sales).select(pl.all().sum())',
  'pl.read_csv(args.sales).select(pl.col("^pri.*$"))',
  'def broken(:',
])('every column stays needed beside %s', async (code) => {
  expect(await needed(PANDAS + code)).toBe(NAMES.join(' '));
});

test('each input is judged alone, and one that is not seen to be opened keeps every column', async () => {
  expect(await needed(`${PANDAS}pd.read_csv(args.costs).to_csv(out)`)).toBe('units');
  expect(await needed(PANDAS, 'costs')).toBe(NAMES.join(' '));
});

test.each([
  ['df[df["status"] == "paid"]', ['status paid']],
  ['SKIP = {"void", "lost"}\ndf[~df.status.isin(SKIP)]', ['status lost', 'status void']],
  ['df["status"] = df["status"].fillna("").str.strip().str.lower()\n"paid" != df["status"]', ['status paid anycase']],
  ['df["status"] = df["status"].map({"P": "paid"})\ndf["status"] == "paid"', ['status P']],
  ['df["status"].str[:1] == "p"', []],
  ['df.query("status in [\'a\'] and id == 7")', ['status a', 'id 7']],
  ['[r for r in csv.DictReader(open(args.sales)) if r["region"].upper() in ("N",)]', ['region N anycase']],
  ['RATE = {"north": 2}\nfor row in df.itertuples():\n    RATE[row.region]', ['region north']],
  ['pl.read_csv(args.sales).filter(pl.col("status").is_in(["a"]))', ['status a']],
  ['result = {"status": 1}\nresult["status"] == "ok"', []],
])('%s compares %j', async (code, expected) => {
  const { sales } = await columnUse(settings, PANDAS + code, { sales: contract });
  const found = sales.compared.map((it) => `${it.column} ${it.value}${it.ignoresCase ? ' anycase' : ''}`);
  expect(found).toEqual(expected);
});
