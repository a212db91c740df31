// Applies a task's mappings before a table's cells are looked at, so that types, checks and the baseline see the result.
import type { Mapping } from '../../../common/contracts/tables.js';
import { type Block, cellAt, isBlock } from '../../blocks/index.js';
import { rowsOf } from '../fast/rows.js';
import type { Layout } from '../layout/header.js';
import { aliasesOf, nameKey, placeholderName, unwrap } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import type { Grid, Piece, Row } from '../types.js';

/** The layout under the task's names. `clashes` tell of columns that the file has under two of their names. */
export function withNamesMapped(layout: Layout, reading: Reading): { layout: Layout; clashes: string[] } {
  const { contract } = reading;
  if (!contract?.mappings) return { layout, clashes: [] };
  const aliases = aliasesOf(contract);
  const written = layout.names.map((name, at) => name || placeholderName(at));
  const keys = written.map(nameKey);
  const names = [...layout.names];
  const clashes: string[] = [];
  for (const { name, unused } of contract.columns) {
    const own = nameKey(name);
    const places = keys.flatMap((key, at) => (key === own || aliases.get(key)?.to === name ? at : []));
    const mapped = places.find((at) => keys[at] !== own);
    if (mapped === undefined) continue;
    const { from } = aliases.get(keys[mapped] as string) as Mapping;
    if (places.length > 1 && !unused) {
      const both = places.map((at) => quoted(written[at] as string)).join(' and ');
      clashes.push(`It has both ${both}, and a mapping makes each the column ${quoted(name)}.`);
      reading.clashing.push(from);
    }
    if (places.some((at) => keys[at] === own)) continue;
    names[mapped] = name;
    reading.renamed.push({ from, to: name });
  }
  return { layout: { ...layout, names }, clashes };
}

/** Replaces the mapped values of a table's body. */
export class ValueMapper {
  /** Whether it has replaced any so far. */
  used = false;
  private readonly columns: { at: number; byCell: Map<string, Mapping> }[];
  private readonly firstLine: number;

  constructor({ names, head }: Layout, reading: Reading) {
    const ofValues = reading.contract?.mappings?.filter(({ column }) => column !== undefined) ?? [];
    this.firstLine = head[0]?.line ?? 0;
    this.columns = (ofValues.length > 0 ? names : []).flatMap((name, at) => {
      const key = nameKey(name || placeholderName(at));
      const own = ofValues.filter(({ column = '' }) => nameKey(column) === key);
      return own.length > 0 ? { at, byCell: new Map(own.map((one) => [one.from, one])) } : [];
    });
  }

  private static find(byCell: Map<string, Mapping>, cell = ''): Mapping | undefined {
    return (
      byCell.get(cell) ?? (/^[ '=]| $|[^ -~]/.test(cell) ? byCell.get(unwrap(cell.trim()).normalize()) : undefined)
    );
  }

  private mapRow(row: Row): Row {
    let { cells } = row;
    for (const { at, byCell } of row.line < this.firstLine ? [] : this.columns) {
      const mapping = ValueMapper.find(byCell, cells[at]);
      if (!mapping) continue;
      this.used = true;
      cells = cells.with(at, mapping.to);
    }
    return cells === row.cells ? row : { ...row, cells };
  }

  private touches(block: Block): boolean {
    for (const { at, byCell } of this.columns)
      for (let index = at; at < block.width && index < block.length * block.width; index += block.width)
        if (ValueMapper.find(byCell, cellAt(block, index))) return true;
    return false;
  }

  /** A block with a mapped value in it goes the careful way, as rows. */
  apply(grid: Grid): Grid {
    if (this.columns.length === 0) return grid;
    const mapRows = (rows: Row[]): Row[] => rows.map((row) => this.mapRow(row));
    const mapPiece = (piece: Piece): Piece => (isBlock(piece) && !this.touches(piece) ? piece : mapRows(rowsOf(piece)));
    async function* batches(): AsyncGenerator<Row[]> {
      for await (const rows of grid.batches()) yield mapRows(rows);
    }
    async function* pieces(width: number, above: number): AsyncGenerator<Piece> {
      for await (const piece of grid.pieces?.(width, above) ?? []) yield mapPiece(piece);
    }
    return { ...grid, batches, pieces: grid.pieces && pieces };
  }
}
