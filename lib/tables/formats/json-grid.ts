// Reads a JSON array of objects, or one object after another, as a table. It cuts each value out of the text, since
// JSON.parse would round long numbers and needs the whole file in memory.

import { LIMITS, sizeInWords } from '../limits.js';
import { quoted, type Reading } from '../reading.js';
import type { Grid, Row, Text } from '../types.js';
import { tidied } from './csv.js';
import { remembered } from './csv-grid.js';

const BARE = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|NaN|-?Infinity)$/;
const [LF, QUOTE, COMMA, COLON, BACKSLASH] = [10, 34, 44, 58, 92];
const [OPEN_LIST, CLOSE_LIST, OPEN, CLOSE] = [91, 93, 123, 125];

/** The text is JSON of another shape, or no JSON. */
class NoTable extends Error {}

interface JsonRecord {
  members: [key: string, cell: string, fraction: boolean][];
  line: number;
}

function cellOf(json: string): string {
  if (json === 'null') return '';
  if (BARE.test(json)) return json;
  const value: unknown = JSON.parse(json);
  return typeof value === 'string' ? value : json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}

class RecordSplitter {
  /** Whether the records stand in an array. */
  listed = false;
  records = 0;
  private closed = false;
  private line = 1;
  private depth = 0;
  private inString = false;
  private escaped = false;
  /** The record so far: its first line, its text from earlier chunks, and where its own colons and commas are. */
  private recordLine = 1;
  private earlier = '';
  private cuts: number[] = [];

  constructor(private readonly reading: Reading) {}

  private fault(problem: string, line = this.line): Error {
    return this.records === 0 && !this.listed
      ? new NoTable(problem)
      : this.reading.error(`${problem}.`, `line ${line}`);
  }

  private record(text: string): JsonRecord {
    const members: JsonRecord['members'] = [];
    const cuts = [0, ...this.cuts, text.length - 1];
    try {
      if (!text.endsWith('}')) throw new SyntaxError();
      for (let at = 0; at < cuts.length - 1 && !/^\{\s*\}$/.test(text); at += 2) {
        const [before = 0, colon = 0, after = 0] = cuts.slice(at, at + 3);
        const key: unknown = JSON.parse(text.slice(before + 1, colon));
        if (typeof key !== 'string' || text[colon] !== ':' || text[after] === ':') throw new SyntaxError();
        const json = text.slice(colon + 1, after).trim();
        members.push([key, cellOf(json), /^-?\d+\./.test(json)]);
      }
    } catch {
      throw this.fault(`this is not valid JSON: ${quoted(text)}`, this.recordLine);
    }
    this.records++;
    return { members, line: this.recordLine };
  }

  /** A character between records. */
  private between(code: number): void {
    if (code <= 32 || (code === COMMA && !this.closed)) return;
    if (code === OPEN_LIST && this.records === 0 && !this.listed) this.listed = true;
    else if (code === CLOSE_LIST && this.listed && !this.closed) this.closed = true;
    else if (this.listed || this.records === 0) throw new NoTable('it is not a list of objects');
    else throw this.fault('expected a JSON object on each line');
  }

  split(chunk: string): JsonRecord[] {
    const records: JsonRecord[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (code === LF) this.line++;
      if (this.inString) {
        if (this.escaped) this.escaped = false;
        else if (code === BACKSLASH) this.escaped = true;
        else if (code === QUOTE) this.inString = false;
      } else if (this.depth === 0) {
        if (code === OPEN && !this.closed) [this.depth, this.recordLine, this.cuts, start] = [1, this.line, [], at];
        else this.between(code);
      } else if (code === QUOTE) this.inString = true;
      else if (code === OPEN || code === OPEN_LIST) {
        if (++this.depth > LIMITS.jsonDepth)
          throw this.reading.pastLimit(
            `the JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels`,
            `line ${this.line}`,
          );
      } else if (code === CLOSE || code === CLOSE_LIST) {
        if (--this.depth > 0) continue;
        records.push(this.record(this.earlier + chunk.slice(start, at + 1)));
        this.earlier = '';
      } else if (this.depth === 1 && (code === COMMA || code === COLON))
        this.cuts.push(this.earlier.length + at - start);
    }
    if (this.depth > 0) this.earlier += chunk.slice(start);
    if (this.earlier.length > LIMITS.rowCharacters) {
      if (this.records === 0 && !this.listed) throw new NoTable('it is one large object');
      throw this.reading.pastLimit(
        `a record is longer than the limit of ${sizeInWords(LIMITS.rowCharacters)}`,
        `line ${this.recordLine}`,
      );
    }
    return records;
  }

  end(): void {
    if (this.depth > 0 || this.listed !== this.closed)
      throw this.fault(
        'the JSON ends too soon, so the file may be cut short',
        this.depth > 0 ? this.recordLine : this.line,
      );
  }
}

/** The table, or why the text is none. One object is a table only in a file of JSON Lines. */
export async function jsonGrid(text: Text, lines: boolean, small: boolean, reading: Reading): Promise<Grid | string> {
  const places = new Map<string, number>();
  const fractions = new Set<number>();
  let splitter = new RecordSplitter(reading);
  const rowOf = ({ members, line }: JsonRecord, index: number): Row => {
    const cells: string[] = [];
    for (const [key, cell, fraction] of members) {
      const at = places.get(key) ?? places.size;
      if (at === places.size) places.set(key, at);
      if (cells[at] !== undefined)
        throw reading.error(`an object has the key ${quoted(key)} twice. Remove one.`, `line ${line}`);
      cells[at] = cell;
      if (fraction) fractions.add(at);
    }
    const row = { cells: Array.from(cells, (cell) => cell ?? ''), line: splitter.listed ? index : line, marks: 0 };
    return reading.tidiesAll ? tidied(row) : row;
  };
  async function* parse(): AsyncGenerator<Row[]> {
    splitter = new RecordSplitter(reading);
    let index = 0;
    for await (const chunk of text.chunks()) yield splitter.split(chunk).map((record) => rowOf(record, ++index));
    splitter.end();
  }
  const batches = small ? remembered(parse) : parse;
  try {
    for await (const _ of batches())
      if (places.size > LIMITS.columns && (lines || splitter.listed || splitter.records > 1))
        throw reading.pastLimit(
          `its objects have more than ${LIMITS.columns} different keys, which is the limit on columns`,
        );
  } catch (error) {
    if (error instanceof NoTable) return error.message;
    throw error;
  }
  const { listed, records } = splitter;
  if (!listed && !lines && records < 2) return 'it is not a list of objects';
  const names = records === 0 ? (reading.contract?.columns.map(({ name }) => name) ?? []) : [...places.keys()];
  if (names.length === 0) return 'it has no keys';
  return {
    dialect: { format: listed ? 'json' : 'jsonl', encoding: text.encoding },
    unit: listed ? 'record' : 'line',
    names,
    stored: { fractions },
    batches,
  };
}
