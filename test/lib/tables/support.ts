import { readFileSync } from 'node:fs';
import { type BookType, utils, write } from '@e965/xlsx';
import { parse } from 'csv-parse/sync';
import { tableContractSchema } from '../../../common/contracts/tables.js';
import { contractOf } from '../../../lib/tables/contract/contract.js';
import { describeSample, readInput } from '../../../lib/tables/index.js';
import { scratch } from '../../support/scratch.js';

/** Readers for made-up files. Call it at the top of a test file. */
export function intake() {
  const files = scratch();
  const source = (content, { name = 'sales.csv', read = undefined }) => ({
    path: files.file('blob', content),
    name,
    read,
    input: 'sales',
  });

  async function read(content, options = {}) {
    const given = source(content, options);
    const input = await readInput(given, { scratch: files.root, contract: options.contract });
    return {
      ...input,
      text: readFileSync(input.path, 'utf8'),
      said: input.notes.join('\n'),
      flagged: input.anomalies?.map(({ message }) => message).join('\n') ?? '',
      rewritten: input.path !== given.path,
      types: input.table?.columns.map((column) => column.type),
    };
  }

  const sample = (content, options = {}) =>
    describeSample(source(content, options), {
      scratch: files.root,
      maxSampleRows: 100,
      privacy: false,
      maxTokens: 8000,
      ...options,
    });

  /** The message with which a file is refused. */
  const refusal = (content, options = {}) =>
    read(content, options).then(
      ({ text }) => Promise.reject(new Error(`The file was accepted, as ${text.slice(0, 200)}`)),
      (error) => (error.code === 'bad_input' ? error.message : Promise.reject(error)),
    );

  /** Reads a later file for a task whose sample was `first`, after its contract has been stored. */
  async function follow(first, content, options = {}) {
    const { table } = await read(first, options.sample);
    const contract = contractOf(table, source(first, options.sample ?? {}));
    return read(content, { ...options, contract: tableContractSchema.parse(JSON.parse(JSON.stringify(contract))) });
  }

  return { files, read, sample, refusal, follow };
}

export const program = (name: string) => readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');

/** A column's cells in a canonical table. */
export function columnOf(text: string, name: string): string[] {
  const [header, ...rows] = parse(text);
  if (!header.includes(name)) throw new Error(`There is no column ${name} among ${header}`);
  return rows.map((cells) => cells[header.indexOf(name)]);
}

/** A workbook of one sheet. `merges` are ranges such as `A2:A3`. */
export function sheet(rows: unknown[][], merges: string[] = [], bookType: BookType = 'xlsx'): Buffer {
  const cells = { ...utils.aoa_to_sheet(rows), '!merges': merges.map(utils.decode_range) };
  return write(utils.book_new(cells, 'Data'), { type: 'buffer', bookType });
}

/** The contract that release 0.1.0 stored for columns of these types. */
export const releasedContract = (types: Record<string, string>, read = undefined) => ({
  columns: Object.entries(types).map(([name, type]) => ({ name, type, nullable: false })),
  read,
});
