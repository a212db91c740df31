// A schedule's folder only grows, and a run touches few of its rows. The index says enough of each plain row that a run
// need not read it. It is only an aid: without it a run reads every row, writes the same, and makes a new index.
import { markOf, outputFiles, type Row } from '../../../lib/batch-folder/index.js';
import { type BatchSpec, isCurrent } from '../batch-spec.js';
import { type Figures, figuresOf, numericOutputs, type Result } from '../results.js';

/** The files that have a line for each row, or for each result. */
export const INDEXED = ['rows', 'jsonl', 'csv'] as const;
export type Indexed = (typeof INDEXED)[number];

/** `written` is a JSON list of the paths of its file outputs, if it has any. */
export const TEXTS = ['file', 'path', 'stamp', 'version', 'written'] as const;
/**
 * A `plain` row is among the results, raises nothing, and stays so until its file or one of the same content is
 * touched. `mark` and `size` are of its content. The last three are the bytes that it takes in each indexed file.
 */
const NUMBERS = ['plain', 'noted', 'duplicate', 'time', 'received', 'mark', 'size', ...INDEXED] as const;

type Texts = Record<(typeof TEXTS)[number], string[]>;
type Numbers<List> = Record<(typeof NUMBERS)[number], List> & { values: List[] };

/** A list for each field, and in `values` for each numeric output. That loads many times faster than objects do. */
export type Columns<List = Float64Array> = Texts & Numbers<List>;

export function byName<Name extends string, T>(names: readonly Name[], make: (name: Name) => T): Record<Name, T> {
  return Object.fromEntries(names.map((name) => [name, make(name)])) as Record<Name, T>;
}

export function figuresAt({ version, noted, duplicate, time, received, values }: Columns, at: number): Figures {
  return {
    version: version[at] as string,
    noted: noted[at] === 1,
    duplicate: duplicate[at] === 1,
    time: time[at] as number,
    received: received[at] as number,
    values: values.map((list) => list[at]),
  };
}

/** The columns of the next index, from new rows and from stretches of the old one. */
export class NextColumns {
  private readonly numeric: string[];
  private readonly added: Columns<number[]>;
  private readonly stretches: { source: Columns<number[] | Float64Array>; from: number; to: number }[] = [];

  constructor(private readonly spec: BatchSpec) {
    this.numeric = numericOutputs(spec.outputs);
    this.added = { ...byName(TEXTS, () => []), ...byName(NUMBERS, () => []), values: this.numeric.map(() => []) };
  }

  keep(source: Columns, from: number, to: number): void {
    this.stretches.push({ source, from, to });
  }

  add(row: Row, result: Result | undefined, bytes: Record<Indexed, number>): void {
    const { spec, added } = this;
    const { file, path = '', stamp, version = '', content, status, anomalies, delivery } = row;
    const figures = result && figuresOf(result, this.numeric);
    const isWhole = path !== '' && content && figures?.values.includes(undefined) === false;
    const plain = Boolean(isWhole) && status === 'ok' && !anomalies && !delivery && isCurrent(spec, row);
    const outputs = outputFiles(row, spec.outputs).map(([output]) => output);
    const texts = { file, path, stamp, version, written: outputs.length > 0 ? JSON.stringify(outputs) : '' };
    const { noted, duplicate, time, received, values } = figures ?? {};
    const [mark, size] = [markOf(content?.sha256), content?.size];
    const { rows, jsonl, csv } = bytes;
    const numbers = { plain, noted, duplicate, time, received, mark, size, rows, jsonl, csv };
    for (const name of TEXTS) added[name].push(texts[name]);
    for (const name of NUMBERS) added[name].push(Number(numbers[name]));
    for (const [at, list] of added.values.entries()) list.push(Number(values?.[at]));
    const [last, to] = [this.stretches.at(-1), added.file.length];
    if (last?.source === added) last.to = to;
    else this.stretches.push({ source: added, from: to - 1, to });
  }

  numbers(listOf: (source: Numbers<number[] | Float64Array>) => number[] | Float64Array | undefined): Float64Array {
    const all = new Float64Array(this.stretches.reduce((sum, { from, to }) => sum + to - from, 0));
    let at = 0;
    for (const { source, from, to } of this.stretches) {
      all.set(listOf(source)?.slice(from, to) ?? [], at);
      at += to - from;
    }
    return all;
  }

  join(): Columns {
    const texts = (name: keyof Texts): string[] => {
      const all: string[] = [];
      for (const { source, from, to } of this.stretches)
        for (let [list, at] = [source[name], from]; at < to; at++) all.push(list[at] as string);
      return all;
    };
    return {
      ...byName(TEXTS, texts),
      ...byName(NUMBERS, (name) => this.numbers((source) => source[name])),
      values: this.numeric.map((_, at) => this.numbers(({ values }) => values[at])),
    };
  }
}
