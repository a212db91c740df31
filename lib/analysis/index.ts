// What Python source does, read from its syntax tree and by Pyright. Nothing here runs it.

export { type ColumnUse, type Comparison, columnUse, narrowContracts } from './columns.js';
export { criticize, warmCritic } from './critic.js';
export {
  analyzeSolution,
  analyzeTests,
  findPasted,
  judgeFix,
  mutants,
  replaceTest,
  testName,
  testWithContext,
  withoutShadowing,
} from './syntax.js';
