// Knows what a task's ordinary files and outputs look like, and tells how later ones differ. It calls no model.
export { valuesInWords } from './judge-values.js';
export { keyOf } from './known-values.js';
export { REFUSED, refusalOf } from './refusal.js';
export { Watch, type Watched } from './watch.js';
export { widen } from './widen.js';
