export * from './batch/index.js';
export * from './debug/index.js';
export { generate } from './generate/generate.js';
export { loadTask } from './load-task.js';
export { run } from './run.js';
