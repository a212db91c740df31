export { batch } from './batch.js';
export { queuedBatch, scheduledBatch } from './scheduled-batch.js';
