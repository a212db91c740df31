export { batch } from './batch.js';
export { scheduledBatch } from './scheduled-batch.js';
