// `docs`, from the request to the prompts and the result.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MAIN, node, PATIENTLY, shared } from '../../support/product.js';
import { CLEAN, edited, REVENUE, REVENUE_FLAGS, RIGHT } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';

const files = scratch();
const QUICK = { skipTests: true };
const lastPrompt = (model, wanted: string) => model.requests.findLast(({ step }) => step === wanted).text;

/** A page whose value starts with "to " is a redirect. */
const site = (pages: Record<string, string>) =>
  serve(({ url }, response) => {
    const page = pages[url];
    if (page?.startsWith('to ')) response.writeHead(302, { location: page.slice(3) }).end();
    else response.writeHead(page ? 200 : 404, { 'content-type': 'text/html' }).end(page);
  });

test('a file, a folder and a site reach every prompt, and the command lists them in Markdown', async () => {
  const { origin, paths } = await site({
    '/guide/':
      '<nav>Site menu <a href="prices">a</a> <a href="gone">b</a> <a href="/blog">c</a></nav><main>Orders are rows.</main>',
    '/guide/prices': '<main>Prices are in euros.</main>',
  });
  const note = files.file('rounding.md', 'Round nothing.');
  const folder = dirname(files.file('units.rst', 'Units are whole.'));
  writeFileSync(join(folder, '.secret.md'), 'Hidden words.');
  const { cli, model } = await shared.scripted({ ...CLEAN, code: { text: 'It sums the orders.', python: RIGHT } });
  const flags = ['generate', ...REVENUE_FLAGS, ...[`${origin}/guide/`, note, folder].flatMap((doc) => ['--docs', doc])];

  const { code, stdout } = await cli([...flags, '--markdown']);
  expect(code).toBe(0);
  for (const { text } of model.requests) {
    expect(text).toMatch(/Orders are rows\..*Prices are in euros\..*Round nothing\..*Units are whole\./s);
    expect(text).not.toMatch(/Site menu|Hidden words/);
  }
  const [explanation, imports, body, sources] = stdout.split(/^## \w+\n\n/m);
  expect(explanation).toBe('It sums the orders.\n\n');
  expect(imports).toBe('```python\nimport argparse\nimport csv\nfrom pathlib import Path\n```\n\n');
  expect(body).toMatch(/^```python\ndef totals/);
  expect(sources).toMatch(/guide\/\n.*guide\/prices\n- rounding\.md\n- .*units\.rst\n\nVerdict: \*\*verified\*\*/);
  expect(paths).not.toContain('/blog');

  const again = (await cli([...flags, '--json'])).json();
  expect(again).toMatchObject({ cached: true, sources: expect.arrayContaining([`${origin}/guide/prices`]) });
  expect(JSON.stringify(again.evidence)).toContain('/guide/gone: the server answered 404');
});

test('of large docs, the request gets its passages, an error gets more, and only those are sources', async () => {
  const folder = files.folder();
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const paragraphs = (make: (n: number) => string) => Array.from({ length: 400 }, (_, n) => make(n)).join('\n\n');
  write(
    'orders.md',
    paragraphs((n) => `Rule ${n} of total revenue: orders count when they reach min_price, in whole units.`),
  );
  write(
    'garden.md',
    paragraphs((n) => `Bed ${n} needs water, shade, compost, patience, some luck too.`),
  );
  write('dialects.md', '# get_dialect\n\nOnly excel is registered.');
  const broken = {
    python: edited(RIGHT, 'csv.DictReader(file)', 'csv.DictReader(file, dialect=csv.get_dialect("x"))'),
  };
  const { coder, model } = await shared.scripted({ code: broken, repair: CLEAN.code }, QUICK);

  const result = await coder.generate({ ...REVENUE, docs: [folder] });
  expect(result).toMatchObject({ success: true, attempts: 2 });
  expect(lastPrompt(model, 'code')).toContain('of total revenue');
  expect(lastPrompt(model, 'code')).not.toContain('Only excel');
  for (const step of ['diagnose', 'repair']) expect(lastPrompt(model, step)).toContain('Only excel is registered.');
  for (const { messages, text } of model.requests) {
    expect(messages[1]).toEqual(model.requests[0].messages[1]);
    expect(text).not.toContain('compost');
    expect(text.length).toBeLessThan(42_000);
    const rules = text.match(/Rule \d+ /g);
    expect(new Set(rules).size).toBe(rules.length);
  }
  const names = ({ sources }) => sources.map((source) => source.split('/').at(-1));
  expect(names(result)).toEqual(['orders.md', 'dialects.md']);
  expect(result.toMarkdown()).toContain('dialects.md');

  // This run ends at the error, so no prompt holds the page about it.
  expect(names(await coder.generate({ ...REVENUE, docs: [folder], maxIterations: 1 }))).toEqual(['orders.md']);
});

test('docs that cannot be read end the run before any model call', async () => {
  const { origin } = await site({});
  const { coder, cli, model } = await shared.scripted(CLEAN);
  await expect(coder.generate({ ...REVENUE, docs: [`${origin}/gone`] })).rejects.toThrow(/\/gone.*404/);
  const { code, stderr } = await cli(['generate', ...REVENUE_FLAGS, '--docs', 'no-such-manual.md']);
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining('no-such-manual.md does not exist') });
  expect(model.calls()).toBe(0);
});

test('a shared worker fetches only from its allowed hosts, redirects included', async () => {
  const other = await site({ '/': '<main>Not for this worker.</main>' });
  const allowed = await site({ '/guide': '<main>Prices are in euros.</main>', '/moved': `to ${other.origin}/` });
  const { address } = await shared.temporal();
  const settings = { TEMPORAL_ADDRESS: address, TEMPORAL_TASK_QUEUE: 'docs-hosts' };
  const { coder, model } = await shared.scripted(CLEAN, { ...QUICK, settings });
  const env = { ...shared.env, ...model.env, ...settings, AUTOCODER_ALLOW_HOSTS: new URL(allowed.origin).host };
  const worker = node([MAIN, 'worker'], { env });
  onTestFinished(async () => void (worker.child.kill() && (await worker)));
  await vi.waitFor(() => expect(worker.printed.stdout).toContain('Serving'), PATIENTLY);

  for (const doc of [other.origin, `${allowed.origin}/moved`])
    await expect(coder.generate({ ...REVENUE, docs: [doc] })).rejects.toThrow('AUTOCODER_ALLOW_HOSTS');
  expect(other.paths).toEqual([]);
  expect((await coder.generate({ ...REVENUE, docs: [`${allowed.origin}/guide`] })).sources).toEqual([
    `${allowed.origin}/guide`,
  ]);
});

test.each([
  ['a module that does not exist', `import json.walker\n${RIGHT}`, 'json.walker', true],
  // The module exists, so only running the import shows the fault.
  ['a module that fails to load', `import asyncio.windows_events\n${RIGHT}`, 'win32 only', true],
  ['a bad body', edited(RIGHT, 'row["units"]', 'row["amount"]'), 'amount', false],
])('the import check tells %s apart', async (_, python, told, isImport) => {
  const { coder, model } = await shared.scripted({ code: { python }, repair: CLEAN.code }, QUICK);
  expect((await coder.generate(REVENUE)).attempts).toBe(2);
  const failed = lastPrompt(model, 'repair').split('## What failed')[1];
  expect(failed).toContain(told);
  expect(failed.includes('### An import failed')).toBe(isImport);
  expect(failed.includes('### The run on the samples failed')).toBe(!isImport);
});
