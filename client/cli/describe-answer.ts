// What a person needs to review a task: its outputs first, then what was assumed, then the evidence.
import { join } from 'node:path';
import type { Findings } from '../../common/contracts/outcome.js';
import { writeAtomically } from '../../common/files.js';
import { clip } from '../../common/text.js';
import type { TableStart } from '../../lib/compare/index.js';
import { assumptionsIn } from '../../lib/saved-task/index.js';
import type { OutputChange } from '../answer/changes.js';
import { type Preview, rowsShown } from '../answer/preview.js';
import { describeEvidence, paintDiff } from './describe-result.js';
import { colors, columns, plain } from './output.js';

const CELL_WIDTH = 32;
const COLUMNS_SHOWN = 12;

const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');

export function titled(title: string, body: string | false | undefined): string {
  return body ? `${colors.bold(title)}\n${body}` : '';
}

export function paragraphs(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n\n');
}

function describeTable(table: TableStart): string {
  const { columns: names, rows } = table;
  const cell = (text: string): string => {
    const line = plain(text).replace(/\s/g, ' ');
    return line.length > CELL_WIDTH ? `${line.slice(0, CELL_WIDTH - 1)}…` : line;
  };
  // A script that adds a column puts it last.
  const fit = (cells: string[]): string[] =>
    cells.length > COLUMNS_SHOWN ? [...cells.slice(0, COLUMNS_SHOWN - 4), '…', ...cells.slice(-4)] : cells;
  const width = names.length > COLUMNS_SHOWN ? `, ${COLUMNS_SHOWN} of ${names.length} columns` : '';
  return `${columns([names, ...rows].map((row) => fit(row).map(cell)))}\n(${rowsShown(table)}${width})`;
}

export function describeOutputs(previews: Preview[]): string {
  const width = Math.max(0, ...previews.map(({ name }) => name.length));
  const parts = previews.map(({ name, value, table, lines }) => {
    const head = `${name.padEnd(width)}  ${plain(clip(value, 1500)).replaceAll('\n', `\n${' '.repeat(width + 2)}`)}`;
    const body = table ? describeTable(table) : lines?.map((line) => plain(line).slice(0, 200)).join('\n');
    return [head.trimEnd(), body && indent(body)].filter(Boolean).join('\n');
  });
  return titled('Outputs for the samples', indent(parts.join('\n')));
}

export function describeChanges(changes: OutputChange[]): string {
  const width = Math.max(0, ...changes.map(({ name }) => name.length));
  const parts = changes.map(({ name, changed, before, after, lines }) => {
    const told = before === after ? `${after}: ${changed ? 'changed' : 'unchanged'}` : `${before} → ${after}`;
    const head = `${name.padEnd(width)}  ${plain(told)}`;
    return [head, ...lines.map((line) => indent(paintDiff(line)))].join('\n');
  });
  return titled('How the outputs changed', indent(parts.join('\n')));
}

/** The assumptions, one to a line, and then the verdict with its evidence. */
export function describeJudgement(
  { verdict, evidence }: Pick<Findings, 'verdict' | 'evidence'>,
  assumptions = assumptionsIn(evidence),
): string {
  return paragraphs(
    titled('Assumptions', assumptions.map((text) => `  - ${plain(text).replace(/\s+/g, ' ')}`).join('\n')),
    describeEvidence({ verdict, evidence: evidence.filter(({ check }) => check !== 'assumptions') }),
  );
}

/** The failures in full, unless the evidence has said it all. */
export function describeError({ error = '', evidence }: Pick<Findings, 'error' | 'evidence'>): string {
  const told = error.split('\n').every((line) => evidence.some(({ detail }) => detail === line));
  return told ? '' : plain(error);
}

/** Writes code that is not saved into `folder`, so that it can be read without pushing the answer off the screen. */
export async function offerCode(folder: string, source: string, tests: string): Promise<string> {
  const files = [
    { label: 'The script:', path: join(folder, 'solution.py'), text: source },
    { label: 'Its tests:', path: join(folder, 'test_solution.py'), text: tests },
  ].filter(({ text }) => text);
  for (const { path, text } of files) await writeAtomically(path, text);
  return columns(files.map(({ label, path }) => [label, path]));
}
