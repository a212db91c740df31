import { buffer } from 'node:stream/consumers';
import type { DirValue, FileValue, Ref } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import { count } from '../../common/text.js';
import type { Store } from '../store/index.js';
import { type Collection, type DocPage, describeSize, type Limits } from './page.js';
import { readPage } from './read-page.js';

const DOC_FILE =
  /\.(md|mdx|markdown|rst|txt|adoc|x?html?|ipynb|pyi?|json|ya?ml|toml|sql|proto|graphql)$|(^|\/)readme$/i;
/** Hidden files hold keys more often than docs. */
const HIDDEN = /(^|\/)(\.[^/]|node_modules\/|__pycache__\/|site-packages\/)/;

export async function readFile(store: Store, { name, blob }: FileValue, limits: Limits): Promise<Collection> {
  const refuse = (problem: string): Error => new AutoCoderError('bad_input', `The docs file ${name} ${problem}.`);
  if (blob.size > limits.bytes)
    throw refuse(`is larger than ${describeSize(limits.bytes)}. Give the part that matters`);
  const page = await pageOf(store, name, blob);
  if (!page) throw refuse('holds no text. Give it as Markdown, HTML or plain text');
  return { pages: [page], notes: [] };
}

export async function readFolder(store: Store, { name, files }: DirValue, limits: Limits): Promise<Collection> {
  const depth = (path: string): number => path.split('/').length;
  const visible = Object.entries(files)
    .filter(([path]) => !HIDDEN.test(path))
    .sort(([a], [b]) => depth(a) - depth(b) || (a < b ? -1 : 1));
  const pages: DocPage[] = [];
  const notText: string[] = [];
  const overLimit: string[] = [];
  let bytes = 0;
  for (const [path, blob] of visible) {
    const fits = pages.length < limits.files && bytes + blob.size <= limits.bytes;
    const page = DOC_FILE.test(path) && fits ? await pageOf(store, `${name}/${path}`, blob) : undefined;
    if (page) {
      pages.push(page);
      bytes += blob.size;
    } else (DOC_FILE.test(path) && !fits ? overLimit : notText).push(path);
  }
  const skipped = (paths: string[], why: string): string[] =>
    paths.length > 0 ? [`${name}: skipped ${count(paths.length, 'file')} ${why}, such as ${paths[0]}.`] : [];
  const notes = [
    ...skipped(notText, 'with no docs text'),
    ...skipped(overLimit, `over the limit of ${count(limits.files, 'file')} or ${describeSize(limits.bytes)}`),
  ];
  if (pages.length > 0) return { pages, notes };
  const message = [`The docs folder ${name} has no Markdown, HTML, text or Python file to read.`, ...notes].join(' ');
  throw new AutoCoderError('bad_input', message);
}

async function pageOf(store: Store, source: string, blob: Ref): Promise<DocPage | undefined> {
  const content = await readPage(await buffer(await store.read(blob)), source);
  return content?.text ? { source, title: content.title, text: content.text } : undefined;
}
