// Data intake, on local paths. DuckDB, the spreadsheet reader and the code page tables load only when a file needs them.
export { narrowContract, shapeOf } from './contract/contract.js';
export { panderaSchema } from './contract/pandera.js';
export { describeSample, profileInput, type Sample } from './profile/describe.js';
export { readInput, readShape } from './read-input.js';
export type { Input, Source, Table } from './types.js';
