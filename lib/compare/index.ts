// Compares outputs: scalars, JSON and tables.
export { compareOutputs } from './compare-outputs.js';
export { firstRows, type TableStart } from './first-rows.js';
export { previewValue } from './preview-value.js';
export { Malformed, readTable } from './read-table.js';
export { instantOf, isNumeric, shorten, show } from './scalars.js';
