import { expect, test } from 'vitest';
import { readPage } from '../../../lib/docs/read-page.js';

const textOf = async (html: string | Buffer, type = 'text/html') => (await readPage(Buffer.from(html), '', type))?.text;
const CODE =
  '<pre><code class="language-python"><span class="token comment"># a &lt; b</span>\ndef f():<br>    pass\n\n\nf()</code></pre>';
const BLOCK = '```python\n# a < b\ndef f():\n    pass\n\n\nf()\n```';

test('marked main content keeps its headings, code, tables and names', async () => {
  const html = `<!doctype html><html><head><style>p{}</style></head><body><div class="sidebar">Other pages</div>
    <div role="main"><h1>read_rows<a class="headerlink">¶</a></h1><nav>On this page</nav>${CODE}
    <table><tr><th>Name</th><th>Default</th></tr><tr><td><p>skip_rows</p></td><td><code>0</code></td></tr></table>
    <dl><dt>close(<em>*args</em>)</dt><dd>See <a href="x">open</a>.</dd></dl></div><footer>Copyright</footer></body></html>`;
  expect(await textOf(html)).toBe(
    `# read_rows\n\n${BLOCK}\n\n| Name | Default |\n| skip_rows | \`0\` |\n\nclose(*args)\nSee open.`,
  );
});

test('code that is laid out beside line numbers keeps its lines', async () => {
  expect(
    await textOf(`<main><table><tr><td class="linenos"><pre>1</pre></td><td>${CODE}</td></tr></table></main>`),
  ).toBe(BLOCK);
});

test('a page of thousands of unclosed tags still gives its text and code', async () => {
  const text = await textOf(`${'<div>'.repeat(5000)}<p>Call it so.</p>${CODE}`);
  expect(text).toMatch(/^Call it so\.\s+```\n# a < b\ndef f\(\):\n {4}pass/);
});

test('an unmarked page loses its menus and keeps its code', async () => {
  const prose =
    '<p>The reader takes a path, opens the file, and gives each row in turn, as a list of strings.</p>'.repeat(8);
  const text = await textOf(
    `<html><body><div class="menu"><a href="/">Pricing</a></div><div>${prose}${CODE}</div></body></html>`,
  );
  expect(text).toContain(BLOCK);
  expect(text).not.toContain('Pricing');
});

test.each([
  ['no outer tags', `<title>T</title><p>Call it so.${CODE}`],
  ['no body tag', `<html><head><title>T</title></head><p>Call it so.</p>${CODE}</html>`],
])('a page with %s is read', async (_, html) => {
  expect(await readPage(Buffer.from(html), 'a.html')).toMatchObject({ title: 'T', text: `Call it so.\n\n${BLOCK}` });
});

test.each([
  ['its header', Buffer.from([0xcf, 0xf0]), 'text/plain; charset=windows-1251', 'Пр'],
  ['its meta tag', Buffer.from('<meta charset="windows-1251"><main>\xcf\xf0</main>', 'latin1'), 'text/html', 'Пр'],
  [
    'neither, when the label is wrong',
    Buffer.from('caf\xe9 au lait', 'latin1'),
    'text/plain; charset=utf-8',
    'café au lait',
  ],
])('the encoding of a page comes from %s', async (_, bytes, type, text) => {
  expect(await textOf(bytes, type)).toBe(text);
});
