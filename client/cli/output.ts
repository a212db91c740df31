// Results go to stdout, and everything else to stderr.
import { stripVTControlCharacters } from 'node:util';
import picocolors from 'picocolors';

export interface JsonFlag {
  json?: boolean;
}

function colorsFor(stream: NodeJS.WriteStream): ReturnType<typeof picocolors.createColors> {
  return picocolors.createColors(Boolean(stream.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb');
}

export const colors = colorsFor(process.stdout);
export const errorColors = colorsFor(process.stderr);

/** Text from a model, a script or a file must not drive the terminal. */
export function plain(text: string): string {
  return stripVTControlCharacters(text).replace(/[^\P{Cc}\n\t]/gu, '');
}

/** JSON has no bigint, NaN or infinity, so those are printed as strings. */
export function toJson(value: unknown, indent?: number): string {
  const exact = (_: string, item: unknown): unknown =>
    typeof item === 'bigint' || (typeof item === 'number' && !Number.isFinite(item)) ? String(item) : item;
  return JSON.stringify(value, exact, indent);
}

export function printJson(value: unknown): void {
  console.log(toJson(value, process.stdout.isTTY ? 2 : undefined));
}

/** Prints `value` with --json, and otherwise the text. */
export function print({ json }: JsonFlag, value: unknown, text: () => string): void {
  if (json) printJson(value);
  else console.log(text());
}

export function tell(message: string): void {
  console.error(message);
}

export function warn(message: string): void {
  console.error(`${errorColors.yellow('note:')} ${plain(message)}`);
}

/** No table library: this needs neither borders nor wrapping, and every command loads this file. */
export function columns(rows: string[][]): string {
  const widths = rows[0]?.map((_, index) => Math.max(...rows.map((row) => row[index]?.length ?? 0))) ?? [];
  return rows
    .map((row) =>
      row
        .map((cell, index) => cell.padEnd(widths[index] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export { shellWord as quoted } from '../../common/cures.js';
