import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AutoCoder } from 'temporal-autocoder';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { shared } from '../../support/product.js';
import { program, REVENUE, SALES } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';

const files = scratch();
const scalars = {
  text: 'str',
  count: 'int',
  huge: 'bigint',
  ratio: 'float',
  flag: 'bool',
  when: 'datetime',
  span: 'timedelta',
  data: 'json',
} as const;

test('every type goes in and comes out whole', async () => {
  const { coder, cli } = await shared.scripted(
    { code: { python: program('echo_types.py') } },
    { skipTests: true, envVars: { UNIT: 'kg' } },
  );
  const folder = dirname(dirname(files.file('deep/note.txt', 'kept')));
  const result = await coder.generate({
    prompt: 'Echo every input.',
    samples: { table: SALES, folder },
    inputs: scalars,
    outputs: {
      ...scalars,
      table: 'file',
      folder: 'dir',
      infinite: 'float',
      shape: z.object({ keys: z.array(z.string()), unit: z.string() }),
    },
  });
  expect(result.error).toBeUndefined();

  const values = {
    text: '--x "it\'s"\nété $HOME',
    count: -9007199254740991,
    huge: 2n ** 80n,
    ratio: Number.NaN,
    flag: false,
    when: new Date('2024-02-29T23:59:58.123Z'),
    span: 90.5,
    data: { b: [1, null], a: 'x' },
  };
  const outputs = await result.run(values);
  expect(outputs).toMatchObject({
    ...values,
    infinite: Number.NEGATIVE_INFINITY,
    shape: { keys: ['a', 'b'], unit: 'kg' },
  });
  expect(outputs.table.name).toBe('table.csv');
  expect(readFileSync(await outputs.table.save(files.folder()), 'utf8')).toBe(readFileSync(SALES, 'utf8'));
  expect(readFileSync(join(await outputs.folder.save(join(files.folder(), 'new')), 'deep/note.txt'), 'utf8')).toBe(
    'kept',
  );
  expect((await result.run({ ...values, table: outputs.table, folder: outputs.folder })).table.size).toBe(
    outputs.table.size,
  );

  await expect(result.run({ ...values, count: 2 ** 53 + 2 })).rejects.toThrow('Declare it as bigint');
  await expect(result.run({ ...values, flag: 'false' })).rejects.toThrow('Input "flag" must be true or false');
  await expect(result.run({ ...values, when: '2023-02-30' })).rejects.toThrow('Input "when" must be a date');
  await expect(result.run({ ...values, colour: 1 })).rejects.toThrow('Input "colour" is not one of');

  const [saved, cwd] = [files.folder(), files.folder()];
  await result.save(saved);
  const typed = [
    'text=-a=b',
    'count=7',
    'huge=12345678901234567890',
    'ratio=inf',
    'flag=False',
    'when=2024-03-01',
    'span=2h',
    'data={"k":1}',
  ];
  const ran = await cli(
    ['run', saved, '--json', ...[...typed, `table=${SALES}`, `folder=${folder}`].flatMap((pair) => ['--input', pair])],
    {},
    cwd,
  );
  expect(ran.json()).toMatchObject({
    text: '-a=b',
    count: 7,
    huge: '12345678901234567890',
    ratio: 'Infinity',
    flag: false,
    when: '2024-03-01T00:00:00.000Z',
    span: 7200,
    data: { k: 1 },
    table: join(cwd, 'outputs/table.csv'),
  });
});

test('a 50 MB sample and a 50 MB output never enter history', async () => {
  const { coder } = await shared.scripted(
    { code: { python: program('shout.py') } },
    { skipTests: true, name: 'large' },
  );
  const log = files.file('big.log', '');
  writeFileSync(log, 'a line of some log\n'.repeat(2_800_000));
  const result = await coder.generate({
    prompt: 'Upper-case the log.',
    samples: { log: { path: log, raw: true } },
    outputs: { loud: 'file', text: 'str' },
  });
  const { loud, text } = await result.run();
  expect([loud.size, text.length, text.slice(0, 6)]).toEqual([53_200_000, 5_000_000, 'A LINE']);

  const { client } = await shared.temporal();
  const sizes = [];
  for await (const run of client.workflow.list())
    if (run.memo?.name === 'large')
      sizes.push((await client.workflow.getHandle(run.workflowId).describe()).historySize);
  expect(sizes).toHaveLength(2);
  expect(Math.max(...sizes)).toBeLessThan(200_000);
});

test.each([
  [{ maxIterations: 0 }, 'maxIterations'],
  [{ maxIteration: 3 }, 'maxIteration'],
  [{ resources: { memory: 'lots' } }, 'resources.memory: expected a size such as "512Mi"'],
  [{ budget: { dollars: 1 } }, 'budget.prices: a budget in dollars needs prices'],
  [{ apiKeyEnv: 'sk-abc-123' }, 'apiKeyEnv: expected the name of an environment variable'],
])('the options %j are refused by name', (options, message) => expect(() => new AutoCoder(options)).toThrow(message));

test.each([
  [{ prompt: ' ' }, 'prompt: say what the job is'],
  [{ samples: { sales: 'nowhere.csv' } }, 'Sample "sales": nowhere.csv does not exist'],
  [{ samples: { sales: [] } }, 'Sample "sales" has no rows'],
  [{ outputs: { total: 'number' } }, 'outputs.total.type'],
  [{ outputs: { '../x': 'int' } }, 'use letters, digits and underscores'],
  [{ outputs: { when: z.date() } }, 'outputs.when: the zod schema must describe plain JSON'],
  [{ inputs: { sales: 'int' } }, 'inputs.sales: it has a sample'],
  [{ examples: [{ outputs: { profit: 1 } }] }, 'Example 1: output "profit" is not one of'],
  [{ output: {} }, '"output"'],
])('the request %j is refused by name', async (change, message) => {
  const failure = new AutoCoder({ settings: shared.env }).generate({ ...REVENUE, ...change });
  await expect(failure).rejects.toMatchObject({ code: 'bad_input', message: expect.stringContaining(message) });
});
