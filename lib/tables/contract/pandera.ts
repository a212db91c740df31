import type { ColumnCheck, ColumnType, ContractColumn, TableContract } from '../../../common/contracts/tables.js';
import { isNumeric } from '../types.js';

const DTYPES: Record<ColumnType, string> = {
  str: 'str',
  int: '"Int64"',
  bigint: 'pa.Decimal(76, 0)',
  float: 'float',
  bool: '"boolean"',
  date: 'instant',
  datetime: 'instant',
  empty: 'None',
};

/** Pandera's default would refuse the year 9999, mixed offsets, and times with and without a fraction. */
const INSTANT = 'instant = DateTime(unit="us", tz="UTC", to_datetime_kwargs={"format": "ISO8601", "utc": True})';

/** JSON's spelling of a string or a number is also Python's. */
const literal = (value: string | number): string => JSON.stringify(value);

function checkCode(check: ColumnCheck, type: ColumnType): string[] {
  const typed = (value: string | number): string => {
    if (type === 'date' || type === 'datetime') return `pd.to_datetime(${literal(value)}, utc=True)`;
    if (type === 'bool') return String(value).toLowerCase() === 'true' ? 'True' : 'False';
    if (type === 'bigint' && /^-?\d+$/.test(String(value))) return String(BigInt(value));
    return literal(isNumeric(type) ? Number(value) : value);
  };
  switch (check.kind) {
    case 'notNull':
    case 'unique':
      return [];
    case 'minLength':
      return [`pa.Check.str_length(min_value=${check.value})`];
    case 'maxLength':
      return [`pa.Check.str_length(max_value=${check.value})`];
    case 'oneOf':
      return [`pa.Check.isin([${check.values.map(typed).join(', ')}])`];
    case 'matches':
      return [`pa.Check.str_matches(${literal(`^(?:${check.pattern})$`)})`];
    default:
      return [`pa.Check.${check.kind}(${typed(check.value)})`];
  }
}

function columnCode({ name, type, nullable, checks = [] }: ContractColumn): string {
  const has = (kind: ColumnCheck['kind']): boolean => checks.some((check) => check.kind === kind);
  const code = checks.flatMap((check) => checkCode(check, type));
  const parts = [
    DTYPES[type],
    code.length > 0 && `checks=[${code.join(', ')}]`,
    `nullable=${nullable && !has('notNull') ? 'True' : 'False'}`,
    has('unique') && 'unique=True',
  ];
  return `        ${literal(name)}: pa.Column(${parts.filter(Boolean).join(', ')}),`;
}

/** A Python module that defines `<name>_schema`. */
export function panderaSchema(name: string, contract: TableContract): string {
  const columns = contract.columns.map(columnCode);
  const hasDates = contract.columns.some(({ type }) => DTYPES[type] === 'instant');
  return [
    ...(columns.some((line) => line.includes('pd.to_datetime(')) ? ['import pandas as pd'] : []),
    'import pandera.pandas as pa',
    ...(hasDates ? ['from pandera.engines.pandas_engine import DateTime', '', INSTANT] : []),
    '',
    `${name}_schema = pa.DataFrameSchema(`,
    '    {',
    ...columns,
    '    },',
    '    coerce=True,',
    `    name=${literal(name)},`,
    ')',
    '',
  ].join('\n');
}
