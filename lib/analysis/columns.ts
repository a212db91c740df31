// Which columns of its tables a script reads, decided from its syntax tree.
import type { TableContract } from '../../common/contracts/tables.js';
import type { Settings } from '../../common/settings.js';
import { askParser } from './parser.js';

/** A literal that the script tests a column's cells for: with `==`, `isin`, a lookup in a dict, and the like. */
export interface Comparison {
  column: string;
  value: string | number;
  line: number;
  /** The script changes the case of the cells first. */
  ignoresCase: boolean;
}

export interface ColumnUse {
  /** The columns that the script names. */
  named: string[];
  /** Whether it may read the others too: by position, by a computed name, or in a way that could not be followed. */
  readsOthers: boolean;
  compared: Comparison[];
}

/** How a script uses each table, by the name of its input. */
export function columnUse(
  settings: Settings,
  source: string,
  tables: Record<string, { columns: { name: string }[] }>,
): Promise<Record<string, ColumnUse>> {
  const names = Object.entries(tables).map(([input, { columns }]) => [input, columns.map(({ name }) => name)]);
  return askParser(settings, 'columns', [source], Object.fromEntries(names));
}

/** Marks the columns that a script plainly does not read as `unused`. In any doubt, a column stays needed. */
export async function narrowContracts(
  settings: Settings,
  source: string,
  contracts: Record<string, TableContract>,
): Promise<Record<string, TableContract>> {
  const uses = await columnUse(settings, source, contracts);
  const narrowed = Object.entries(contracts).map(([input, contract]) => {
    const { named = [], readsOthers = true } = uses[input] ?? {};
    const needed = (name: string): boolean => readsOthers || named.length === 0 || named.includes(name);
    const columns = contract.columns.map(({ unused: _, ...column }) =>
      needed(column.name) ? column : { ...column, unused: true },
    );
    return [input, { ...contract, columns }];
  });
  return Object.fromEntries(narrowed);
}
