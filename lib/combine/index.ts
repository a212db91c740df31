// Gathers many tables into one CSV and one Parquet file, and makes CSV safe to open in a spreadsheet.
export { type Combination, combineTables } from './combine-tables.js';
export { safeCell } from './safe-csv.js';
export type { Part } from './stage.js';
