// Compiled, never run: inference.test.ts hands it to tsc.
import { AutoCoder, type StoredDir, type StoredFile } from 'temporal-autocoder';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const coder = new AutoCoder({ model: 'gpt-4.1' });
const result = await coder.generate({
  prompt: 'A job.',
  samples: { sales: 'sales.csv', rows: [{ a: 1 }] },
  inputs: {
    min_price: 'float',
    since: 'datetime',
    top: { type: 'int', default: 3 },
    filter: z.object({ region: z.string() }),
  },
  outputs: {
    text: 'str',
    count: 'int',
    huge: 'bigint',
    ratio: { type: 'float', description: 'A share.' },
    flag: 'bool',
    when: 'datetime',
    span: 'timedelta',
    chart: 'file',
    parts: 'dir',
    best: z.array(z.object({ name: z.string() })),
  },
  examples: [{ inputs: { min_price: 1 }, outputs: { count: 2, chart: 'expected.png' } }],
});

const inputs = { min_price: 5, since: new Date(), filter: { region: 'North' } };
expectTypeOf(await result.run(inputs)).toEqualTypeOf<{
  text: string;
  count: number;
  huge: bigint;
  ratio: number;
  flag: boolean;
  when: Date;
  span: number;
  chart: StoredFile;
  parts: StoredDir;
  best: { name: string }[];
}>();
await result.asTask({ retries: 3 }).run({ ...inputs, sales: { path: 'march.csv', raw: true }, top: 1 });
// @ts-expect-error min_price is required
await result.run({ since: new Date(), filter: { region: 'North' } });
// @ts-expect-error min_price is a number
await result.run({ ...inputs, min_price: '5' });
// @ts-expect-error there is no such input
await result.run({ ...inputs, colour: 'red' });
// @ts-expect-error the inputs are required
await result.run();
// @ts-expect-error there is no such type
await coder.generate({ prompt: 'A job.', outputs: { total: 'number' } });
// @ts-expect-error an example's output has the output's type
await coder.generate({ prompt: 'A job.', outputs: { total: 'int' }, examples: [{ outputs: { total: 'two' } }] });

const oneCall = await AutoCoder.generate({
  prompt: 'A job.',
  model: 'm',
  samples: { sales: 'a.csv' },
  outputs: { total: 'float' },
});
expectTypeOf(await oneCall.run()).toEqualTypeOf<{ total: number }>();
expectTypeOf(await (await oneCall.refine('More.')).run()).toEqualTypeOf<{ total: number }>();

const loaded = await coder.load<{ sales: string }, { total: number }>('tasks/revenue');
expectTypeOf(await loaded.run({ sales: 'a.csv' })).toEqualTypeOf<{ total: number }>();
expectTypeOf(await (await coder.load('tasks/revenue')).run({ anything: 1 })).toEqualTypeOf<Record<string, unknown>>();
