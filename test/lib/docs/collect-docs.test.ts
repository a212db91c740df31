import type { ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { collectDocs } from '../../../lib/docs/collect-docs.js';
import type { DocPage } from '../../../lib/docs/page.js';
import { FolderStore } from '../../../lib/store/folder-store.js';
import { readJson } from '../../../lib/store/store.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';

const files = scratch();
type Route = string | ((response: ServerResponse) => unknown);

const page = (text: string, ...links: string[]) =>
  `<html><head><title>${text}</title></head><body><nav>${links.map((link) => `<a href="${link}">menu</a>`).join('')}</nav><main>${text}</main></body></html>`;
const redirect = (location: string) => (response: ServerResponse) => response.writeHead(302, { location }).end();
const typed = (type: string, body: string | Buffer) => (response: ServerResponse) =>
  response.writeHead(200, { 'content-type': type }).end(body);

const site = (routes: Record<string, Route>) =>
  serve(({ url = '' }, response) => {
    const route = routes[url] ?? (() => response.writeHead(404).end());
    (typeof route === 'string' ? typed('text/html', route) : route)(response);
  });

function collector() {
  const store = new FolderStore(files.folder());
  async function collect(sources: Parameters<typeof collectDocs>[1], options = {}, allowsHost = (_: URL) => true) {
    const docs = await collectDocs({ store, policy: { allowsHost }, settings: { variables: {} } }, sources, options);
    const read = await readJson<DocPage[]>(store, docs.pages);
    return { ...docs, read, texts: read.map(({ text }) => text) };
  }
  return { store, collect };
}

afterEach(() => vi.useRealTimers());

test('links under the address are followed once each, and no others', async () => {
  const other = await site({});
  const { origin, paths } = await site({
    '/guide': redirect('/guide/'),
    '/guide/': page(
      'Start',
      'a.html#x',
      'a.html#y',
      'index.html',
      '/guidebook',
      '../blog',
      `${other.origin}/guide/`,
      'logo.png',
      'mailto:a@b',
      'http://[',
    ),
    '/guide/index.html': page('Start'),
    '/guide/a.html': page('A', './', 'api/b.md'),
    '/guide/api/b.md': typed('text/markdown', '# B\nSee [C](c.html).'),
    '/guide/api/c.html': page('C'),
  });
  const docs = await collector().collect([`${origin}/guide#top`]);
  expect(docs.read.map(({ title }) => title)).toEqual(['Start', 'A', 'B', 'C']);
  expect(docs.sources).toEqual(['', 'a.html', 'api/b.md', 'api/c.html'].map((path) => `${origin}/guide/${path}`));
  expect([docs.notes, paths.length, other.paths]).toEqual([[], 6, []]);
});

describe('a crawl stops, and says so, at its limit on', () => {
  const endless = () => serve(({ url }, response) => typed('text/html', page(`Page ${url}`, 'next/'))(response));
  test.each([
    ['depth', { depth: 2 }, 3, '2 links in a row'],
    ['pages', { pages: 2 }, 2, '2 pages'],
    ['bytes', { bytes: 200 }, 2, '200 bytes'],
  ])('%s', async (_, limits, pages, words) => {
    const { origin, paths } = await endless();
    const docs = await collector().collect([origin], { limits });
    expect([docs.sources.length, paths.length]).toEqual([pages, pages]);
    expect(docs.notes).toEqual([`${origin}/: left 1 link unread at the limit of ${words}.`]);
  });

  test('time', async () => {
    const hangs = Object.fromEntries(['/1', '/2', '/3', '/4', '/5'].map((path) => [path, () => {}]));
    const { origin } = await site({
      '/': typed(
        'text/plain',
        Object.keys(hangs)
          .map((path) => `[x](${path})`)
          .join(),
      ),
      ...hangs,
    });
    const docs = await collector().collect([origin], { limits: { seconds: 1.5 } });
    expect(docs.sources).toHaveLength(1);
    expect(docs.notes.at(-1)).toContain('left 1 link unread at the limit of 1.5 s');
  });

  test('the unpacked size of one page', async () => {
    const packed = gzipSync('é'.repeat(1_000_000));
    const { origin } = await site({
      '/': (response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(packed),
    });
    const docs = await collector().collect([origin], { limits: { pageBytes: 1001 } });
    expect(docs).toMatchObject({ texts: ['é'.repeat(500)], notes: [expect.stringContaining('first 1001 bytes')] });
  });
});

test('a linked page that fails is noted, and the rest is kept', async () => {
  const { origin } = await site({
    '/': page('Start', 'gone', 'image', 'fine'),
    '/image': typed('image/png', 'x'),
    '/fine': page('Fine'),
  });
  expect(await collector().collect([origin])).toMatchObject({
    texts: ['Start', 'Fine'],
    notes: [`Skipped ${origin}/gone: the server answered 404.`, `Skipped ${origin}/image: it is image/png, not text.`],
  });
});

describe('an address that cannot be read is a clear error:', () => {
  test.each<[string, Route, string, string]>([
    ['a 404', (response) => response.writeHead(404).end(), 'answered 404', 'AutoCoderError'],
    ['a 503', (response) => response.writeHead(503).end(), 'answered 503', 'TransientError'],
    ['a PDF', typed('application/pdf', '%PDF-'), 'not text', 'AutoCoderError'],
    ['a page of scripts', '<div id="app"></div><script>draw()</script>', 'no text', 'AutoCoderError'],
    ['a loop of redirects', redirect('/'), 'more than 5 times', 'AutoCoderError'],
    ['a redirect to another scheme', redirect('data:text/plain,hello'), 'only http and https', 'AutoCoderError'],
  ])('%s', async (_, route, words, name) => {
    const { origin } = await site({ '/': route });
    const message = expect.stringMatching(new RegExp(`^Cannot read the docs at ${origin}/: .*${words}`));
    await expect(collector().collect([origin])).rejects.toMatchObject({ name, code: 'bad_input', message });
  });

  test('a server that is down, or silent', async () => {
    const { origin, close } = await site({ '/': () => {} });
    await expect(collector().collect([origin], { limits: { pageSeconds: 0.05 } })).rejects.toThrow('took too long');
    close();
    await expect(collector().collect([origin])).rejects.toMatchObject({
      name: 'AutoCoderError',
      message: expect.stringContaining('ECONNREFUSED'),
    });
  });

  test('no address at all', async () => {
    await expect(collector().collect(['guide'])).rejects.toThrow('"guide" in docs is not an address');
  });
});

test('a host that is not allowed gets no request, first hand, by redirect or through the cache', async () => {
  const closed = await site({ '/': page('Private') });
  const open = await site({ '/hop': redirect('/out'), '/out': redirect(closed.origin), '/': page('Start', 'hop') });
  const allowsHost = (url: URL) => url.origin === open.origin;
  const { collect } = collector();
  const refusal = `do not allow docs from ${new URL(closed.origin).host}`;
  await expect(collect([closed.origin], {}, allowsHost)).rejects.toThrow(refusal);
  await expect(collect([`${open.origin}/hop`], {}, allowsHost)).rejects.toThrow(refusal);
  expect(await collect([open.origin], {}, allowsHost)).toMatchObject({
    texts: ['Start'],
    notes: [expect.stringContaining(refusal)],
  });
  expect(closed.paths).toEqual([]);

  expect(await collect([`${open.origin}/hop`])).toMatchObject({ texts: ['Private'] });
  await expect(collect([`${open.origin}/hop`], {}, allowsHost)).rejects.toThrow(refusal);
});

test('a site is cached for a day, or until a refresh', async () => {
  const routes = { '/': page('One') };
  const { origin, paths } = await site(routes);
  const { collect } = collector();
  const first = await collect([origin]);
  routes['/'] = page('Two');
  expect(await collect([origin])).toEqual(first);
  expect(paths).toHaveLength(1);
  expect(await collect([origin], { refresh: true })).toMatchObject({ texts: ['Two'] });
  routes['/'] = page('Three');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 25 * 3_600_000 });
  expect(await collect([origin])).toMatchObject({ texts: ['Three'] });
});

test('a crawl that met an outage is not cached, and a pruned one is fetched again', async () => {
  const routes: Record<string, Route> = { '/': page('Start', 'a'), '/a': (response) => response.writeHead(503).end() };
  const { origin } = await site(routes);
  const { collect, store } = collector();
  await collect([origin]);
  routes['/a'] = page('A');
  expect(await collect([origin])).toMatchObject({ texts: ['Start', 'A'] });
  for await (const { path } of store.list('blobs')) await store.delete(path);
  expect(await collect([origin])).toMatchObject({ texts: ['Start', 'A'] });
});

test('cancelling ends a crawl with the reason', async () => {
  const cancel = new AbortController();
  const { origin } = await site({ '/': page('Start', 'a'), '/a': () => cancel.abort('stop now') });
  await expect(collector().collect([origin], { signal: cancel.signal })).rejects.toBe('stop now');
});

test('files and folders give their text, but not hidden or binary files', async () => {
  const { collect, store } = collector();
  const notebook = JSON.stringify({ cells: [{ cell_type: 'code', source: ['x = 1\n', 'x'], outputs: ['noise'] }] });
  const contents = {
    'api/b.html': page('B'),
    'a.md': '# A\r\nText',
    'c.ipynb': notebook,
    '.env': 'KEY=1',
    '.git/x.md': 'no',
    'logo.png': '\0',
  };
  const blobs = await Promise.all(Object.entries(contents).map(async ([path, text]) => [path, await store.put(text)]));
  const file = { name: 'notes.txt', blob: await store.put(Buffer.from('\ufeffcafé', 'utf16le')) };
  expect(await collect([file, { name: 'manual', files: Object.fromEntries(blobs) }, file])).toMatchObject({
    sources: ['notes.txt', 'manual/a.md', 'manual/c.ipynb', 'manual/api/b.html'],
    texts: ['café', '# A\nText', '```python\nx = 1\nx\n```', 'B'],
    notes: ['manual: skipped 1 file with no docs text, such as logo.png.'],
  });
});

test('a file or folder with no text, or too much, is an error', async () => {
  const { collect, store } = collector();
  const blob = await store.put('%PDF-1.7');
  await expect(collect([{ name: 'a.pdf', blob }])).rejects.toThrow('a.pdf holds no text');
  await expect(collect([{ name: 'a.md', blob }], { limits: { bytes: 4 } })).rejects.toThrow('larger than 4 bytes');
  await expect(collect([{ name: 'scans', files: { 'a.pdf': blob } }])).rejects.toThrow('folder scans has no');
});
