import { expect, test } from 'vitest';
import { onAgent, onPipeline } from './run-example.js';

const STORY = [
  'Injected: a rate limit',
  'Injected: a server error',
  'Injected: a dropped connection',
  'Injected: a request that hangs',
  'Injected: the worker and the server were stopped',
  'verified { late: 2 }',
].join('\n');

test('durable, on the pipeline backend', async () => {
  expect((await onPipeline('durable')).stdout).toContain(STORY);
});

test('durable, on the agent backend, repeats no finished step', async () => {
  const { stdout, model } = await onAgent('durable', 'claude');
  expect(stdout).toContain(STORY);
  expect(model.calls('plan')).toBe(1);
});
