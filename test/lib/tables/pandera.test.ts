import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';
import { program } from './support.js';

const files = scratch();
/** For each column: a cell, another that may be blank, a check, and a cell that fails it. */
const COLUMNS = {
  id: ['1', '2', ['unique'], '1'],
  zip: ['00501', '10001', ['matches', '\\d{5}'], '123456'],
  country: ['NA', '', ['oneOf', 'NA', 'US'], 'FR'],
  code: ['ab', 'abc', ['maxLength', '3'], 'abcd'],
  units: ['3', '', ['ge', '0'], '-1'],
  'prix \\ € 价格': ['2.5', '0.5', ['gt', '0'], '0'],
  long: ['9007199254740993', '', ['oneOf', '9007199254740993'], '9007199254740992'],
  huge: ['123456789012345678901234567890', '1', ['gt', '0'], '-1'],
  paid: ['true', '', ['oneOf', 'true'], 'false'],
  day: ['2024-01-31', '9999-12-31', ['ge', '2024-01-01'], '2023-12-31'],
  at: ['2024-01-31T10:00:00', '2024-01-31T10:00:00.5', ['lt', '2025-01-01'], '2025-01-01T00:00:00'],
  zoned: [
    '2024-01-31T10:00:00+01:00',
    '2024-07-31T10:00:00+02:00',
    ['le', '2025-01-01T00:00:00Z'],
    '2025-01-01T00:00:00-01:00',
  ],
  name: ['Ann', 'Bo', ['notNull'], ''],
  blank: ['', ''],
};
const columns = Object.entries(COLUMNS);
const table = (...rows) =>
  files.file(
    'table.csv',
    [Object.keys(COLUMNS), ...rows.map((at) => columns.map(([, cells]) => cells[at] ?? ''))].join('\n'),
  );

test('Pandera loads the schema, accepts the sample, and rejects what the run reports', async () => {
  const checked = columns.filter(([, cells]) => cells[2]);
  const checks = checked.map(([column, [, , [kind, ...values]]]) => ({
    constraint: 1,
    sample: 'table',
    column,
    kind,
    values,
  }));
  const { coder } = await shared.scripted(
    { constraints: { json: { checks } }, code: { python: program('validate.py') } },
    { skipTests: true },
  );
  const result = await coder.generate({
    prompt: 'Validate the table.',
    constraints: ['The usual rules.'],
    samples: { table: table(0, 1) },
    inputs: { schema: { type: 'str', default: '' } },
    outputs: { failing: 'json' },
  });
  expect(result.error).toBeUndefined();
  const schema = result.generatedSchemas.table;
  const warnings = [];
  const controls = { onWarning: (text) => warnings.push(text) };
  expect([await result.run({ schema }, controls), warnings]).toEqual([{ failing: [] }, []]);

  const names = checked.map(([name]) => name).sort();
  expect(await result.run({ schema, table: table(0, 3) }, controls)).toEqual({ failing: names });
  expect(warnings.flatMap((text) => JSON.parse(/in column (".*") is broken/.exec(text)?.[1] ?? '[]')).sort()).toEqual(
    names,
  );
});
