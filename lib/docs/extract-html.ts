import { Readability } from '@mozilla/readability';
import { parseHTML } from 'linkedom';
import TurndownService from 'turndown';
import { fence } from '../../common/text.js';
import type { PageContent } from './page.js';

/** The little of the DOM that is used here. Node has no types for it. */
interface Element {
  innerHTML: string;
  textContent: string;
  className: string;
  parentElement: Element | null;
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string): void;
  querySelector(selector: string): Element | null;
  querySelectorAll(selector: string): Element[];
  replaceWith(text: string): void;
  after(text: string): void;
  remove(): void;
}

/** Past these, the libraries take minutes or run out of stack. */
const MAX_DEPTH = 60;
const MAX_ELEMENTS = 30_000;
const CLUTTER = [
  'title, script, style, noscript, template, svg, img, iframe, button, nav, body > header, footer',
  '[role=navigation], [role=banner], [role=contentinfo], [role=search]',
  '.headerlink, .hash-link, .viewcode-link, .linenos, .lineno',
].join(', ');

const markdown = new TurndownService({ headingStyle: 'atx', bulletListMarker: '-' })
  .addRule('code', {
    filter: 'pre',
    replacement: (_, node) => `\n\n${fence(node.textContent ?? '', node.getAttribute('lang') ?? '')}\n\n`,
  })
  .addRule('textOnly', { filter: ['a', 'em', 'i', 'strong', 'b'], replacement: (content) => content })
  // Highlighters lay out code and its line numbers as a table.
  .addRule('cell', {
    filter: ['th', 'td'],
    replacement: (content) => (content.includes('```') ? content : ` ${content.replace(/\s+/g, ' ').trim()} |`),
  })
  .addRule('row', {
    filter: 'tr',
    replacement: (content) => (content.includes('```') ? `\n${content.replace(/^[ |]+/, '')}\n` : `\n|${content}\n`),
  })
  .addRule('definition', { filter: ['dt', 'dd'], replacement: (content) => `\n${content.trim()}\n` });
// A model reads this, and `read\_csv` would only mislead it.
markdown.escape = (text) => text;

/** The main text of a page as Markdown, and all its links, those in menus too. */
export function extractHtml(html: string): PageContent {
  const document = parse(html);
  const links = document.querySelectorAll('a[href]').map((link) => link.getAttribute('href') ?? '');
  const base = document.querySelector('base[href]')?.getAttribute('href') ?? undefined;
  const title = (document.querySelector('title') ?? document.querySelector('h1'))?.textContent ?? '';
  for (const element of document.querySelectorAll(CLUTTER)) element.remove();
  for (const block of document.querySelectorAll('pre')) flatten(block);
  const text = isTangled(document) ? plainText(document) : markdown.turndown(mainContent(document));
  return { title: title.replace(/\s+/g, ' ').trim(), text, links, base };
}

/** HTML may leave out its outer tags, which this parser does not put back. */
function parse(html: string): Element {
  const whole = /<html[\s>]/i.test(html) && /<body[\s>]/i.test(html);
  const inner = (): string => html.replace(/<\/?(!doctype|html|head|body)(\s[^>]*)?>/gi, '');
  const { document } = parseHTML(whole ? html : `<html><body>${inner()}</body></html>`) as unknown as {
    document: Element;
  };
  return document;
}

/** Highlighters wrap code in spans with names such as "comment", which Readability would drop. */
function flatten(block: Element): void {
  const classes = [block.querySelector('code'), block, block.parentElement?.parentElement].map(
    (item) => item?.className,
  );
  block.setAttribute('lang', /\b(?:language|highlight)-(?!default)([\w+]+)/.exec(classes.join(' '))?.[1] ?? '');
  for (const lineBreak of block.querySelectorAll('br')) lineBreak.replaceWith('\n');
  block.textContent = String(block.textContent);
}

/** Readability is tuned for articles and drops terse reference sections, so a page's own marking comes first. */
function mainContent(document: Element): string {
  const marked = document.querySelector('main, [role=main]');
  if (marked?.textContent.trim()) return marked.innerHTML;
  const body = document.querySelector('body');
  const [whole, wholeText] = [body?.innerHTML ?? '', body?.textContent ?? ''];
  const article = new Readability(document).parse();
  const codeBlocks = (content: string): number => content.split(/<pre[\s>]/i).length;
  const letters = (text: string): number => text.replace(/\s+/g, '').length;
  const isWhole =
    codeBlocks(article?.content ?? '') === codeBlocks(whole) &&
    letters(article?.textContent ?? '') > letters(wholeText) / 3;
  return (isWhole && article?.content) || whole;
}

function isTangled(document: Element): boolean {
  const depths = new Map<Element | null, number>();
  for (const element of document.querySelectorAll('*')) {
    const depth = (depths.get(element.parentElement) ?? 0) + 1;
    if (depth > MAX_DEPTH || depths.size > MAX_ELEMENTS) return true;
    depths.set(element, depth);
  }
  return false;
}

function plainText(document: Element): string {
  for (const block of document.querySelectorAll('pre')) block.textContent = `\n${fence(block.textContent)}`;
  for (const block of document.querySelectorAll('p, pre, li, tr, dd, h1, h2, h3, h4')) block.after('\n\n');
  for (const part of document.querySelectorAll('br, div, dt, td, th')) part.after('\n');
  return document.querySelector('body')?.textContent.trim() ?? '';
}
