import { AutoCoderError, TransientError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { count } from '../../common/text.js';
import type { Policy } from '../policy/index.js';
import { type Fetched, type FetchOptions, fetchPage } from './fetch-page.js';
import { type Collection, type DocPage, describeSize, type Limits } from './page.js';
import { readPage } from './read-page.js';

const AT_ONCE = 4;
/** At the first page, these point to a wrong address rather than to an outage. */
const MISTYPED = /ECONNREFUSED|ENOTFOUND|certificate|SSL|bad port|HTTP proxy|\(40[37]\)/;
const NOT_DOCS =
  /\.(png|jpe?g|gif|svg|webp|ico|pdf|epub|zip|gz|tgz|bz2|xz|whl|exe|dmg|mp[34]|webm|css|js|woff2?|csv|xlsx?|parquet)$/i;

/** Which hosts may be asked, and the way to them. */
export interface Access {
  policy: Pick<Policy, 'allowsHost'>;
  settings: Pick<Settings, 'variables'>;
}

export interface Crawl extends Collection {
  /** The addresses that led to the first page. All other pages are on the host of the last. */
  hops: string[];
  /** Whether trying again would give no more. */
  complete: boolean;
}

type Visit =
  { page: DocPage; links: URL[]; hops: string[]; size: number; note?: string } | Extract<Fetched, { problem: string }>;

/** Reads a page, then the pages under its address that it links to, nearest first. */
export async function crawl(
  root: URL,
  { policy, settings: { variables } }: Access,
  limits: Limits,
  cancel?: AbortSignal,
): Promise<Crawl> {
  const deadline = AbortSignal.timeout(Math.ceil(limits.seconds * 1000));
  const signal = AbortSignal.any(cancel ? [cancel, deadline] : [deadline]);
  const forbidden = (url: URL): string | undefined =>
    policy.allowsHost(url)
      ? undefined
      : `this worker's settings do not allow docs from ${url.host} (add it to AUTOCODER_ALLOW_HOSTS)`;

  const first = await visit(root, { limits, variables, signal, objection: forbidden });
  cancel?.throwIfAborted();
  if ('problem' in first) throw unreadable(root, first.problem, first.mayPass && !MISTYPED.test(first.problem));
  const isInside = scopeOf(new URL(first.page.source));
  const objection = (url: URL): string | undefined =>
    forbidden(url) ?? (isInside(url) ? undefined : 'that is outside the docs');

  const result: Crawl = { pages: [], notes: [], hops: first.hops, complete: true };
  const seen = new Set(first.hops);
  const queue: { url: URL; depth: number }[] = [];
  const tooDeep = new Set<string>();
  let [fetched, bytes] = [0, 0];

  function take(url: URL, depth: number, found: Visit): void {
    fetched++;
    if ('problem' in found) {
      result.notes.push(`Skipped ${url.href}: ${found.problem}.`);
      result.complete &&= !found.mayPass;
      return;
    }
    const { page, links, hops, size, note } = found;
    bytes += size;
    if (note) result.notes.push(`${page.source}: ${note}.`);
    // One page often has several addresses.
    if (page.text && !result.pages.some(({ text }) => text === page.text)) result.pages.push(page);
    for (const hop of hops) seen.add(hop);
    for (const link of links) {
      if (seen.has(link.href) || !isInside(link) || NOT_DOCS.test(link.pathname)) continue;
      seen.add(link.href);
      if (depth < limits.depth) queue.push({ url: link, depth: depth + 1 });
      else tooDeep.add(link.href);
    }
  }

  take(root, 0, first);
  while (queue.length > 0 && fetched < limits.pages && bytes < limits.bytes && !signal.aborted) {
    const batch = queue.splice(0, Math.min(AT_ONCE, limits.pages - fetched));
    const visits = await Promise.all(
      batch.map(async (item) => ({ ...item, found: await visit(item.url, { limits, variables, signal, objection }) })),
    );
    // In the order of the links, whichever came first, so that the same site gives the same pages.
    for (const { url, depth, found } of visits) take(url, depth, found);
  }
  cancel?.throwIfAborted();

  const unread = (links: number, limit: string): string =>
    `${root.href}: left ${count(links, 'link')} unread at the limit of ${limit}.`;
  if (tooDeep.size > 0) result.notes.push(unread(tooDeep.size, `${count(limits.depth, 'link')} in a row`));
  if (queue.length > 0) {
    const limit = fetched >= limits.pages ? count(limits.pages, 'page') : describeSize(limits.bytes);
    result.notes.push(unread(queue.length, deadline.aborted ? `${limits.seconds} s` : limit));
    result.complete &&= !deadline.aborted;
  }
  if (result.pages.length === 0) throw unreadable(root, 'it has no text, and scripts in pages are not run');
  return result;
}

async function visit(url: URL, options: FetchOptions): Promise<Visit> {
  const fetched = await fetchPage(url, options);
  if ('problem' in fetched) return fetched;
  const { url: last, hops, bytes, type, note } = fetched;
  const content = await readPage(bytes, last.pathname, type);
  if (!content) return { problem: 'it is not text' };
  const base = resolve(content.base ?? '', last) ?? last;
  const links = content.links.flatMap((link) => resolve(link, base) ?? []);
  return {
    page: { source: last.href, title: content.title, text: content.text },
    links,
    hops,
    size: bytes.length,
    note,
  };
}

function resolve(link: string, base: URL): URL | undefined {
  if (!URL.canParse(link, base.href)) return undefined;
  const url = new URL(link, base);
  url.hash = '';
  return url;
}

/** Under `/guide` is `/guide/…`, and under `/guide/start.html` too. */
function scopeOf({ origin, pathname }: URL): (url: URL) => boolean {
  const folder = pathname.replace(/[^/]*\.(x?html?|mdx?|txt|rst|php|aspx?)$/i, '').replace(/\/?$/, '/');
  return (url) => url.origin === origin && `${url.pathname}/`.startsWith(folder);
}

function unreadable({ protocol, host, pathname }: URL, problem: string, mayPass = false): Error {
  const message = `Cannot read the docs at ${protocol}//${host}${pathname}: ${problem}. Check the address, or save the pages and give their folder.`;
  return mayPass ? new TransientError('bad_input', message) : new AutoCoderError('bad_input', message);
}
