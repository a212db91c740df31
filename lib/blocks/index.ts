// A block holds rows of a table as places in their text, so that a large file needs no string for most of its cells.
export { type Block, blankOut, cellAt, cellIs, isBlock } from './block.js';
export { Clock } from './clock.js';
export { Dictionary } from './dictionary.js';
export { Masks, MOST_MASKS } from './masks.js';
export { numberAt, SHAPE_COUNT, Shape, shapeAt } from './numerals.js';
