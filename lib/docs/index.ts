// Collects documentation, and picks the passages that a prompt needs.
export { collectDocs } from './collect-docs.js';
export type { DocPage } from './page.js';
export { type Selection, selectFurther, selectPassages } from './select-passages.js';
