// Grid to canonical table, in two passes: one to see every cell, and one, only if needed, to rewrite and check.

import type { ColumnType } from '../../common/contracts/tables.js';
import { count } from '../../common/text.js';
import { ownText, seemsCanonical, watchWritten, writeCanonical } from './canonical.js';
import { CanonicalRows } from './canonical-rows.js';
import { type Conversion, Converter } from './cells/conversion.js';
import { Kind } from './cells/kinds.js';
import { type Found, Tally } from './cells/tally.js';
import { Checker } from './contract/checks.js';
import { matchColumns, strayWord, typeDifference } from './contract/contract.js';
import { cureOfDrift, lackingInWords } from './contract/drift.js';
import { ValueMapper, withNamesMapped } from './contract/mappings.js';
import { propose, sparesOf } from './contract/proposals.js';
import { rowsOf } from './fast/rows.js';
import { writePieces } from './formats/csv.js';
import { Body } from './layout/body.js';
import { extent } from './layout/columns.js';
import { scanData } from './layout/extras.js';
import type { Layout } from './layout/header.js';
import { describeLayout, laidOutAlike, layoutOf } from './layout/layout.js';
import { withMergesFilled } from './layout/merges.js';
import { LIMITS, sizeInWords } from './limits.js';
import { nameKey, nearestName, placeholderName } from './names.js';
import { quoted, type Reading, some } from './reading.js';
import type { Column, Grid, Input, Piece, Row } from './types.js';

/** `path` is undefined when the source is canonical already. */
export type TableInput = Pick<Input, 'table' | 'drift' | 'cure' | 'renamed' | 'violations' | 'anomalies'> & {
  path?: string;
};

type Planned = Found & Conversion & { result: Tally };

/** Gives each column a name of its own, and drops those with neither a name nor a value. */
function nameColumns(
  layout: Layout,
  tallies: Tally[],
  reading: Reading,
): { found: Found[]; twice: Map<string, string> } {
  const written = new Set(layout.names);
  const taken = new Set<string>();
  const twice = new Map<string, string>();
  const found: Found[] = [];
  const renamed: string[] = [];
  const last = Math.max(extent(layout.names), tallies.findLastIndex((tally) => tally.filled > 0) + 1);
  for (const [at, tally] of tallies.slice(0, last).entries()) {
    const own = layout.names[at] ?? '';
    const base = own || placeholderName(at);
    if (!own && tally.filled === 0 && layout.header && !reading.contract?.columns.some(({ name }) => name === base))
      continue;
    let name = base;
    for (let copy = 2; taken.has(name) || (name !== own && written.has(name)); copy++) name = `${base}_${copy}`;
    if (own && name !== own) twice.set(own, name);
    if (name !== own && (own || layout.header))
      renamed.push(`column ${at + 1} (${own ? `another ${quoted(own)}` : 'no name'}) is ${quoted(name)}`);
    taken.add(name);
    found.push({ name, at, tally });
  }
  if (renamed.length > 0) reading.notes.push(`Blank or duplicate headers were renamed: ${some(renamed)}.`);
  return { found, twice };
}

function checkColumns(found: Found[], reading: Reading): void {
  if (found.length === 0) throw reading.error('the table has no columns.');
  const long = found.find(({ tally }) => tally.longest > LIMITS.cellCharacters);
  if (long)
    throw reading.pastLimit(
      `a cell is longer than the limit of ${sizeInWords(LIMITS.cellCharacters)}`,
      `column ${quoted(long.name)}`,
    );
  const names = found.map(({ name }) => name);
  for (const name of reading.contract ? [] : (reading.options.textColumns ?? []))
    if (!names.some((known) => nameKey(known) === nameKey(name)))
      throw reading.error(
        `textColumns names ${quoted(name)}, which is no column. The nearest is ${quoted(nearestName(name, names) ?? '')}.`,
      );
}

function typeOf({ family, spelling, unit, result }: Planned): ColumnType {
  if (result.filled === 0) return 'empty';
  if (family === 'dates') return spelling ? 'datetime' : 'date';
  if (family !== 'numbers') return family ? 'bool' : 'str';
  if (unit === '%' || result.count(Kind.point, Kind.onePoint, Kind.infinity) > 0) return 'float';
  return result.count(Kind.bigInt, Kind.code) > 0 ? 'bigint' : 'int';
}

function describeColumn(planned: Planned, rows: number, reading: Reading): Column {
  const { name, result, spelling, unit, written, wanted, tally } = planned;
  const column: Column = {
    name,
    type: typeOf(planned),
    nulls: rows - result.filled,
    longest: result.longest,
    spelling,
    ...(unit && { unit }),
    ...(written && { written }),
  };
  if (column.type !== 'str') return column;
  column.fragile = result.first(Kind.missing, Kind.code, Kind.paddedInt);
  for (const kind of ['numbers', 'dates', 'booleans'] as const) {
    const { others, first } = result.outside(kind);
    if (!first || others >= result.count(...result.kinds()) / 2) continue;
    column.mostly = { kind, others, first };
    const units =
      first.row === 0 && others === 1 && !/\d/.test(first.cell)
        ? ` If the row is one of units, set ${reading.option('skipAfterHeader', 1)}.`
        : '';
    if (!wanted && !reading.options.asWritten && !tally.amounts?.rival)
      reading.notes.push(
        `Column ${quoted(name)} is text: it holds ${kind}, but for ${count(others, 'cell')} such as ${quoted(first.cell)} on ${reading.place(first.line)}.${units}`,
      );
  }
  return column;
}

/** `onReady` is given the `path` of the result. */
export async function readTable(opened: Grid, reading: Reading, onReady: (path?: string) => void): Promise<TableInput> {
  const { contract, source } = reading;
  reading.unit = opened.unit;
  const written = await layoutOf(opened, reading);
  const laidOut = describeLayout(opened, written);
  const { layout, clashes } = withNamesMapped(written, reading);
  reading.likeSample = reading.sample !== undefined && laidOutAlike(laidOut, reading.sample);
  if (extent(layout.names) > LIMITS.columns || (!layout.header && layout.names.length > LIMITS.columns))
    throw reading.pastLimit(`the table has ${layout.names.length} columns, and the limit is ${LIMITS.columns}`);
  const mapper = new ValueMapper(layout, reading);
  const grid = mapper.apply(await withMergesFilled(opened, layout, reading));
  const { watcher } = reading.settings;
  // A caller who waits for a large file gets it sooner if it is watched afterwards, while the script runs.
  const awaited = grid.pieces !== undefined && reading.settings.onReady !== undefined;
  const early = grid.pieces && !awaited && seemsCanonical(grid, layout, reading) && watcher?.start(layout.names);
  const scanned = await scanData(grid, layout, reading, early || undefined);
  const { rows } = scanned.body;
  reading.notes.push(...scanned.body.events.notes(reading));
  if (scanned.nulled > 0)
    reading.notes.push(`${count(scanned.nulled, 'cell')} became blank, as the nulls option asks.`);
  if (rows === 0) reading.notes.push('The table has no data rows.');
  const { found, twice } = nameColumns(layout, scanned.tallies, reading);
  checkColumns(found, reading);

  const match = contract ? matchColumns(found, twice, contract) : { columns: found, lacking: [], differences: [] };
  const { columns: matched, lacking, differences } = match;
  const unmatched = lacking.length + clashes.length + differences.length > 0;
  if (unmatched && !layout.header && !grid.names)
    differences.push(
      `It seems to have no header. If its columns are the sample's, in order, set ${reading.option('header', false)}.`,
    );
  // With a column lacking, the file is refused for that, whatever else is unclear in it.
  const converter = new Converter(matched, grid, reading, unmatched);
  const planned = matched.map((column): Planned => {
    const conversion = converter.conversionOf(column);
    return { ...column, ...conversion, result: conversion.rule ? new Tally() : column.tally };
  });
  const checkers = planned.flatMap(
    ({ wanted }, at) => wanted?.checks?.map((check) => new Checker(check, wanted, at, reading)) ?? [],
  );

  const own = mapper.used ? undefined : ownText(grid, layout, scanned, planned);
  const path = own === 'canonical' ? undefined : reading.temporary('.csv');
  const canonical = (): CanonicalRows =>
    new CanonicalRows(new Body(grid, layout, reading, scanned.omitted), planned, reading.options.nulls);
  async function* again(): AsyncGenerator<Row[]> {
    for await (const piece of canonical().pieces()) yield rowsOf(piece);
  }
  const checkAll = (piece: Piece): void => {
    const batch = rowsOf(piece);
    for (const checker of checkers) checker.add(batch);
  };
  const check = checkers.length > 0 ? checkAll : undefined;
  const names = planned.map(({ name }) => name);
  const watched =
    early && own && names.length === layout.names.length && names.every((name, at) => name === layout.names[at]);
  const watch = watched ? undefined : watcher?.start(names);
  // Quotes may lengthen a huge row past what can be read back.
  const longestRow = planned.reduce((sum, { tally }) => sum + tally.longest, 0);
  const afterwards = !own && awaited && longestRow < LIMITS.rowCharacters / 4;
  if (path && !own) await writeCanonical(path, names, canonical(), { check, watch: afterwards ? undefined : watch });
  else if (path && own && own !== 'canonical') await writePieces(path, own);

  const columns = planned.map((plan) => {
    const column = describeColumn(plan, rows, reading);
    const unread = unmatched && column.type === 'str' && plan.tally.family();
    const difference = plan.wanted && !unread && typeDifference(column, plan.wanted, plan.result, reading);
    if (difference) differences.push(difference);
    return column;
  });
  const fractions = planned.flatMap(({ name, at }) => (grid.stored?.fractions.has(at) ? [name] : []));
  const table = {
    dialect: grid.dialect,
    columns,
    rows,
    headerInDoubt: layout.inDoubt,
    layout: laidOut,
    ...(fractions.length > 0 && { fractions }),
  };
  if (contract && (unmatched || differences.length > 0)) {
    const spares = lacking.length > 0 ? await sparesOf(planned, columns, again()) : [];
    const proposals = propose(lacking, contract.columns, layout.header || grid.names ? spares : [], watcher);
    const present = (spares.length > 0 ? spares : found).map(({ name }) => name);
    const all = [...clashes, ...lackingInWords(proposals, present), ...differences];
    const drift = `${source.name} does not fit the task. ${all.slice(0, 15).join(' ')}`;
    const cure = cureOfDrift(proposals, reading.clashing, differences.length > 0, matched.map(strayWord).find(Boolean));
    return { path, table, violations: [], drift, cure };
  }
  if (checkers.length === 0 || !reading.options.enforceConstraints) onReady(path);
  if (own && (check || watch)) await canonical().giveTo({ check, watch }, awaited);
  if (watch && afterwards && path) await watchWritten(path, names.length, watch, reading);
  const violations = checkers.flatMap((checker) => checker.violation() ?? []);
  if (violations.length > 0 && reading.options.enforceConstraints) throw reading.error(violations.join(' '));
  const anomalies = [...reading.anomalies, ...((await watcher?.finish(again, grid.unit)) ?? [])];
  const { renamed } = reading;
  return {
    path,
    table,
    violations,
    ...(anomalies.length > 0 && { anomalies }),
    ...(renamed.length > 0 && { renamed }),
  };
}
