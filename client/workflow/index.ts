// temporal-autocoder/workflow. It is bundled into users' workflows, so nothing below it may import Node or zod.
export { generate, type WorkflowGenerateResult } from './generate.js';
export { runBatch } from './run-batch.js';
export { runTask } from './run-task.js';
export type { DirReference, FileReference, WorkflowTask } from './types.js';
