// Adds a task's mappings, and removes them. They lie in its contracts, and so reach every reading of a file.

import { nameKey, nearestName } from '../common/column-names.js';
import { type ContractColumn, type Mapping, mappingsOf, type TableContract } from '../common/contracts/tables.js';
import type { TaskDefinition } from '../common/contracts/task.js';
import { AutoCoderError } from '../common/errors.js';
import { keyOf, valuesInWords } from '../lib/baseline/index.js';

/** `null` removes a mapping. */
export type MappingChange = [from: string, to: string | null];

const refusal = (message: string): AutoCoderError => new AutoCoderError('bad_input', message);
const quoted = (text: string): string => JSON.stringify(text);
const FORMS: Partial<Record<ContractColumn['type'], [RegExp, string]>> = {
  int: [/^-?\d+$/, 'a whole number'],
  bigint: [/^-?\d+$/, 'a whole number'],
  // A decimal mark would be read as each file writes its own.
  float: [/^-?\d+$/, 'a whole number'],
  bool: [/^(true|false)$/i, 'true or false'],
  date: [/^\d{4}-\d\d-\d\d$/, 'a date such as 2026-01-31'],
  datetime: [/^\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d)?$/, 'a date such as 2026-01-31'],
};

function columnIn({ columns }: TableContract, name: string): ContractColumn | undefined {
  return columns.find((it) => it.name === name) ?? columns.find((it) => nameKey(it.name) === nameKey(name));
}

/** Whether two mappings say what becomes of the same name or value. */
function isRival(a: Mapping, b: Omit<Mapping, 'to'>): boolean {
  if (a.column === undefined || b.column === undefined)
    return a.column === b.column && nameKey(a.from) === nameKey(b.from);
  return nameKey(a.column) === nameKey(b.column) && a.from === b.from;
}

function noSuchColumn({ contracts }: TaskDefinition, name: string, hint = ''): AutoCoderError {
  const names = [...new Set(Object.values(contracts).flatMap(({ columns }) => columns.map((column) => column.name)))];
  if (names.length === 0) return refusal('The task reads no table, so it has no columns to map.');
  const known =
    names.length > 20
      ? `The nearest is ${quoted(nearestName(name, names) ?? '')}`
      : `Its columns are ${names.map(quoted).join(', ')}`;
  return refusal(`The task has no column ${quoted(name)}. ${known}.${hint}`);
}

/** Each input that has the column, with the column. */
function holders({ contracts }: TaskDefinition, name: string): [string, ContractColumn][] {
  return Object.entries(contracts).flatMap(([input, contract]): [string, ContractColumn][] => {
    const column = columnIn(contract, name);
    return column ? [[input, column]] : [];
  });
}

function mappingsOfName(task: TaskDefinition, from: string, to: string): [string, Mapping][] {
  const having = holders(task, to);
  if (having.length === 0) {
    const hint =
      holders(task, from).length > 0
        ? ` The file's name comes first: ${to}=${from}`
        : ' To map a value, name its column with --column (SDK: { column }).';
    throw noSuchColumn(task, to, hint);
  }
  if (nameKey(from) === nameKey(to))
    throw refusal(`${quoted(from)} needs no mapping: names match whatever their case and spacing.`);
  const free = having.filter(([input]) => !columnIn(task.contracts[input] as TableContract, from));
  if (free.length === 0)
    throw refusal(
      `${quoted(from)} is a column of the task itself, so it cannot also stand for ${quoted(to)}. To have the script read it, use autocoder refine.`,
    );
  return free.map(([input, { name }]) => [input, { from, to: name }]);
}

/** Why `to` cannot be a value of the column, if the task knows enough to tell. */
function whyUnknown(task: TaskDefinition, input: string, column: ContractColumn, to: string): string | undefined {
  const subject = `column ${quoted(column.name)}`;
  const [form, words] = FORMS[column.type] ?? [];
  if (to === '' || form?.test(to)) return undefined;
  if (form) return `A value of ${subject} can be mapped only to ${words}, or to nothing, and not to ${quoted(to)}.`;
  const allowed = column.checks?.flatMap((check) => (check.kind === 'oneOf' ? check.values : [])) ?? [];
  if (allowed.includes(to) || [`"${to}"`, `'${to}'`].some((literal) => task.source.includes(literal))) return undefined;
  const usual = task.baseline?.tables[input]?.columns.find(({ name }) => name === column.name);
  if (!usual?.values || usual.open || keyOf(usual, to)) return undefined;
  return `The task knows no value ${quoted(to)} in ${subject}, where ordinary files had ${valuesInWords(usual)}. Put the task's own spelling after the "=", or first accept a file that has this one.`;
}

function mappingsOfValue(task: TaskDefinition, from: string, to: string, name: string): [string, Mapping][] {
  const having = holders(task, name);
  if (from === to) throw refusal(`${quoted(from)} needs no mapping to itself.`);
  const others = mappingsOf(task).filter(({ column }) => column !== undefined && nameKey(column) === nameKey(name));
  const link = others.find((other) => other.from === to || other.to === from);
  if (link)
    throw refusal(
      `${quoted(link.from)} is mapped to ${quoted(link.to)}, and a value is mapped only once. Map each straight to the value that the script should get, or remove that mapping first.`,
    );
  const reasons = having.map(([input, column]) => whyUnknown(task, input, column, to));
  if (reasons.every(Boolean)) throw refusal(reasons[0] as string);
  return having.map(([input, column]) => [input, { from, to, column: column.name }]);
}

function noSuchMapping(task: TaskDefinition, from: string): AutoCoderError {
  const column = mappingsOf(task).find((mapping) => mapping.from === from)?.column;
  const cure =
    column === undefined
      ? 'With no FROM=TO, autocoder map lists those that it has (SDK: task.mappings).'
      : `It has one for the values of ${quoted(column)}, which --column must name (SDK: { column }).`;
  return refusal(`The task has no such mapping of ${quoted(from)}. ${cure}`);
}

function withChange(task: TaskDefinition, [from, to]: MappingChange, column?: string): TaskDefinition {
  if (from.trim() === '' || (to !== null && typeof to !== 'string'))
    throw refusal(`A mapping takes two pieces of text, as in Preis=price, but got ${quoted(from)} and ${to}.`);
  const isReplaced = (mapping: Mapping): boolean => isRival(mapping, { from, column });
  if (to === null && !mappingsOf(task).some(isReplaced)) throw noSuchMapping(task, from);
  const added =
    to === null ? [] : column === undefined ? mappingsOfName(task, from, to) : mappingsOfValue(task, from, to, column);
  const contracts = Object.entries(task.contracts).map(([input, { mappings: old = [], ...contract }]) => {
    const own = added.flatMap(([holder, mapping]) => (holder === input ? mapping : []));
    const mappings = [...old.filter((mapping) => !isReplaced(mapping)), ...own];
    return [input, mappings.length > 0 ? { ...contract, mappings } : contract];
  });
  return { ...task, contracts: Object.fromEntries(contracts) };
}

/** With `column`, the changes are to its values. It may be given by any of its names. If one is refused, none is made. */
export function withMappings(task: TaskDefinition, changes: MappingChange[], column?: string): TaskDefinition {
  const alias = column === undefined ? undefined : mappingsOf(task).find((it) => isRival(it, { from: column }));
  const name = alias && holders(task, alias.from).length === 0 ? alias.to : column;
  if (name !== undefined && holders(task, name).length === 0 && changes.some(([, to]) => to !== null))
    throw noSuchColumn(task, name);
  return changes.reduce((changed, change) => withChange(changed, change, name), task);
}
