// Compiled, never run: inference.test.ts hands it to tsc.
import type { Task } from 'temporal-autocoder';
import { type FileReference, generate, runBatch, runTask } from 'temporal-autocoder/workflow';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const { task } = await generate({
  prompt: 'A job.',
  samples: { sales: '/data/sales.csv' },
  inputs: { min_price: 'float', top: { type: 'int', default: 3 } },
  outputs: { total: 'float', when: 'datetime', chart: 'file', best: z.array(z.string()) },
  candidates: 2,
});
const outputs = await runTask(task, { sales: { path: '/data/de.csv', decimal: ',' }, min_price: 5 });
expectTypeOf(outputs).toEqualTypeOf<{ total: number; when: Date; chart: FileReference; best: string[] }>();
await runTask(task, { sales: outputs.chart, min_price: 5 }, { onAnomaly: 'refuse' });
// @ts-expect-error min_price is needed
await runTask(task, {});
// @ts-expect-error a workflow cannot upload rows
await runTask(task, { sales: [{ a: 1 }], min_price: 5 });

await runBatch({ task, files: '/in', out: '/out', inputs: { min_price: 5 } });
// @ts-expect-error min_price is a number
await runBatch({ task, files: '/in', out: '/out', inputs: { min_price: 'five' } });

declare const loaded: Task<{ n: number }, { half: number }>;
expectTypeOf(await runTask(loaded.toJSON(), { n: 1 })).toEqualTypeOf<{ half: number }>();
