// Reads, profiles and checks users' files, on local paths. DuckDB, the spreadsheet reader and the code page tables load
// only when a file needs them.
export { shapeOf } from './contract/contract.js';
export { panderaSchema } from './contract/pandera.js';
export { type Database, sqlString, withDatabase } from './duckdb.js';
export { csvLine, Mark, parseCsv, RowTooLong } from './formats/csv.js';
export { nameKey, placeholderName } from './names.js';
export { describeSample, profileInput, type Sample } from './profile/describe.js';
export { readInput } from './read-input.js';
export type { Input, Observer, Piece, RangeWork, Row, Source, Table, Watcher } from './types.js';
export { isNumeric } from './types.js';
