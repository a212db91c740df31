import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { Mapping, ReadOptions, SampleLayout, TableContract } from '../../common/contracts/tables.js';
import { AutoCoderError } from '../../common/errors.js';
import type { Grid, ReadSettings, Source } from './types.js';

/** A cell or a name, short and on one line, for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** The first few items, and how many more there are. */
export function some(items: (string | number)[], total = items.length, shown = 5): string {
  const first = items.slice(0, shown);
  return `${first.join(', ')}${total > first.length ? ` and ${total - first.length} more` : ''}`;
}

/** One reading of one source: its options, its temporary files, and what there is to say about it. */
export class Reading {
  readonly options: ReadOptions;
  /** What was set for the sample. It settles only what the file leaves open. */
  readonly fallback: Pick<ReadOptions, 'decimal' | 'dateOrder'>;
  readonly contract?: TableContract;
  /** How the task's sample was laid out. */
  readonly sample?: SampleLayout;
  /** Whether the task is of release 0.1.0, and so was written for text as that release handed it over. */
  readonly legacy: boolean;
  /** Whether the file is laid out like the sample. It is known once the header is found. */
  likeSample = false;
  readonly anomalies: Anomaly[] = [];
  /** The mappings of names that the file needed, and the mapped names that it has beside another of the column's. */
  readonly renamed: Mapping[] = [];
  readonly clashing: string[] = [];
  readonly signal?: AbortSignal;
  readonly notes: string[] = [];
  unit: Grid['unit'] = 'line';
  private readonly made: string[] = [];

  /** Given `problems`, doubts are collected there and reading goes on as best it can. */
  constructor(
    readonly source: Source,
    readonly settings: ReadSettings,
    private readonly problems?: string[],
  ) {
    const { decimal, dateOrder, sheet: _, ...lasting } = settings.contract?.read ?? {};
    this.options = { ...lasting, ...source.read };
    if (this.options.asWritten) this.options.tidy ??= false;
    this.fallback = { decimal, dateOrder };
    this.contract = settings.contract;
    this.sample = settings.contract?.layout;
    this.legacy = settings.contract !== undefined && !this.sample;
    this.signal = settings.signal;
  }

  /** Whether text is trimmed in the formats in which release 0.1.0 left it alone. */
  get tidiesAll(): boolean {
    return this.options.tidy !== false && !this.legacy;
  }

  /** An option with its possible values, as the command line and the SDK spell it. */
  option(name: keyof ReadOptions, ...values: (string | number | boolean)[]): string {
    const flag = (value: unknown): string => (/^[\w.,-]+$/.test(String(value)) ? String(value) : `'${value}'`);
    const [first] = values;
    const literal = typeof first === 'string' ? `'${first}'` : first;
    const prefix = this.source.input ? `${this.source.input}.` : '';
    const flags = values.map((value) => `${prefix}${name}=${flag(value)}`).join(' or ');
    return `--read ${flags} (SDK: { path, ${name}: ${name === 'textColumns' || name === 'nulls' ? `[${literal}]` : literal} })`;
  }

  /** `line 3, column "price"`. */
  place(line: number, column?: string): string {
    return `${this.unit} ${line}${column === undefined ? '' : `, column ${quoted(column)}`}`;
  }

  error(message: string, place?: string): AutoCoderError {
    return new AutoCoderError('bad_input', `${this.source.name}${place ? `, ${place}` : ''}: ${message}`);
  }

  pastLimit(what: string, place?: string): AutoCoderError {
    return this.error(`${what}. To hand the file to the script as it is, set ${this.option('raw', true)}.`, place);
  }

  /** Stops at something that only the user can settle. */
  doubt(message: string, place?: string): void {
    const error = this.error(message, place);
    if (!this.problems) throw error;
    if (!this.problems.includes(error.message)) this.problems.push(error.message);
  }

  /** Says what is no reason to refuse the file, but may make its result wrong. */
  anomaly(kind: string, message: string, column?: string): void {
    this.anomalies.push({ kind, ...(column !== undefined && { column }), message });
  }

  temporary(extension: string): string {
    mkdirSync(this.settings.scratch, { recursive: true });
    const path = join(this.settings.scratch, `${randomUUID()}${extension}`);
    this.made.push(path);
    return path;
  }

  async cleanUp(keep?: string): Promise<void> {
    for (const path of this.made) if (path !== keep) await rm(path, { force: true, recursive: true });
  }
}
