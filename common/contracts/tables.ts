import { z } from 'zod';

const character = z.string().regex(/^[^\r\n]$/, 'expected one character');

/** How to read one input. Whatever is left out is detected. */
export const readOptionsSchema = z.strictObject({
  /** Hand the file to the script byte for byte. */
  raw: z.boolean().optional(),
  /** Find the table, but keep every cell as text, exactly as it is written. */
  asWritten: z.boolean().optional(),
  /** What the file holds, when its name does not say. `text` passes unchanged. */
  format: z.enum(['csv', 'json', 'jsonl', 'parquet', 'excel', 'text']).optional(),
  /** Such as `utf-8`, `utf-16le`, `windows-1251` or `shift_jis`. */
  encoding: z.string().min(1).optional(),
  delimiter: character.optional(),
  /** `none` when quotation marks are ordinary text. */
  quote: z.union([z.literal('none'), character], 'expected one character, or "none"').optional(),
  /** What stands before a quote inside a quoted cell. By default the quote is doubled. */
  escape: character.optional(),
  /** Whether the table's first row names its columns. */
  header: z.boolean().optional(),
  /** Rows above the table, counting empty ones. */
  skipRows: z.int().nonnegative().optional(),
  /** Rows between the header and the data, such as one of units. */
  skipAfterHeader: z.int().nonnegative().optional(),
  /** Rows with more or fewer cells than the header: refuse the file, keep them with blanks, or leave them out. */
  ragged: z.enum(['error', 'fill', 'skip']).optional(),
  /** Totals, and notes or another table below the data. By default the file is refused, since a script would count them as data. */
  footer: z.enum(['keep', 'skip']).optional(),
  /** `false` keeps spaces around text, and accents stored apart from their letters. */
  tidy: z.boolean().optional(),
  decimal: z.enum(['.', ',']).optional(),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
  /** What stands for a missing value in any column, besides an empty cell. */
  nulls: z.array(z.string()).optional(),
  /** Columns to keep exactly as written. */
  textColumns: z.array(z.string()).optional(),
  /** A workbook's sheet, by name or by position from 1. */
  sheet: z.union([z.string().min(1), z.int().positive()]).optional(),
  /** Several sheets, or `*` for all, stacked into one table whose first column names each row's sheet. */
  sheets: z.array(z.string().min(1)).min(1).optional(),
  /** Refuse a file that breaks a constraint, rather than report it. */
  enforceConstraints: z.boolean().optional(),
});
export type ReadOptions = z.infer<typeof readOptionsSchema>;

/** `bigint` holds whole numbers that a float would round. `empty` has no value to tell its type by. */
const columnTypeSchema = z.enum(['str', 'int', 'bigint', 'float', 'bool', 'date', 'datetime', 'empty']);
export type ColumnType = z.infer<typeof columnTypeSchema>;

/** One of the user's constraints, on one column. Only `notNull` looks at blank cells. */
const columnCheckSchema = z.intersection(
  z.object({ constraint: z.string() }),
  z.discriminatedUnion('kind', [
    z.object({ kind: z.enum(['notNull', 'unique']) }),
    /** A number, or an ISO date for a column of dates. */
    z.object({ kind: z.enum(['ge', 'gt', 'le', 'lt']), value: z.union([z.number(), z.string()]) }),
    z.object({ kind: z.enum(['minLength', 'maxLength']), value: z.number() }),
    z.object({ kind: z.literal('oneOf'), values: z.array(z.string()) }),
    /** The whole cell must match. */
    z.object({ kind: z.literal('matches'), pattern: z.string() }),
  ]),
);
export type ColumnCheck = z.infer<typeof columnCheckSchema>;

/** How the sample writes a column, where it shows it. */
const writtenSchema = z.object({
  decimal: readOptionsSchema.shape.decimal,
  dateOrder: readOptionsSchema.shape.dateOrder,
  /** What stands between the parts of a date. */
  dateMark: z.string().optional(),
  /** Whether text such as `4.02919E+11` is ordinary here. */
  scientific: z.boolean().optional(),
});
export type Written = z.infer<typeof writtenSchema>;

/** How the sample is laid out. A later file that is laid out alike follows the sample where it leaves a point open. */
const sampleLayoutSchema = z.object({
  format: z.enum(['csv', 'json', 'jsonl', 'parquet', 'excel']),
  width: z.int(),
  /** A hash of the header as written. Absent if there is none. */
  header: z.string().optional(),
  /** Whether rows stand above the table. */
  titled: z.boolean().optional(),
  /** Whether the rows that an option leaves out look like data. */
  skipsData: z.boolean().optional(),
  encoding: z.string().optional(),
  delimiter: z.string().optional(),
  quote: z.string().optional(),
  escape: z.string().optional(),
  /** The options that the sample was given, and that hold only for a file that they fit. */
  given: readOptionsSchema
    .pick({
      format: true,
      encoding: true,
      quote: true,
      escape: true,
      header: true,
      skipRows: true,
      skipAfterHeader: true,
    })
    .optional(),
  /** Of the sample's name, if it was given a `format`. */
  extension: z.string().optional(),
});
export type SampleLayout = z.infer<typeof sampleLayoutSchema>;

const contractColumnSchema = z.object({
  name: z.string(),
  type: columnTypeSchema,
  /** Whether the sample had blanks here. New blanks refuse no file. */
  nullable: z.boolean(),
  /** How the sample spells `true`, or what it puts between date and time. Later files are spelled the same way. */
  spelling: z.enum(['true', 'True', 'TRUE', 'T', ' ']).optional(),
  /** The sample's currency, as it wrote it, or `%`. The script gets bare numbers, and percentages as fractions. */
  unit: z.string().optional(),
  written: writtenSchema.optional(),
  /** The script does not read this column, so a file may lack it or change its type. */
  unused: z.boolean().optional(),
  checks: z.array(columnCheckSchema).optional(),
});
export type ContractColumn = z.infer<typeof contractColumnSchema>;

/** Another name for the column `to` or, given a `column`, another way to write its value `to`. */
const mappingSchema = z.object({ from: z.string().min(1), to: z.string(), column: z.string().optional() });
export type Mapping = z.infer<typeof mappingSchema>;

/** What a task needs of a table. */
export const tableContractSchema = z.object({
  columns: z.array(contractColumnSchema),
  mappings: z.array(mappingSchema).optional(),
  /** For stacked sheets: the columns that each had in the sample. */
  sheets: z.record(z.string(), z.array(z.string())).optional(),
  /**
   * The sample's options that hold for later files too. `decimal`, `dateOrder` and `sheet` settle only what a file
   * itself leaves open.
   */
  read: readOptionsSchema
    .pick({
      nulls: true,
      textColumns: true,
      tidy: true,
      ragged: true,
      footer: true,
      enforceConstraints: true,
      decimal: true,
      dateOrder: true,
      sheet: true,
      sheets: true,
      asWritten: true,
    })
    .optional(),
  /** Absent in a task of release 0.1.0, whose script gets text as that release handed it over. */
  layout: sampleLayoutSchema.optional(),
});
export type TableContract = z.infer<typeof tableContractSchema>;

/** One that serves several inputs is given once. */
export function mappingsOf({ contracts }: { contracts: Record<string, TableContract> }): Mapping[] {
  const all = Object.values(contracts).flatMap(({ mappings = [] }) => mappings);
  return [...new Map(all.map((it) => [JSON.stringify([it.from, it.to, it.column]), { ...it }])).values()];
}
