import type { Variables } from '../../common/settings.js';
import { describeNetworkError, fetchFor } from '../network/index.js';
import { describeSize, type Limits } from './page.js';

const MAX_REDIRECTS = 5;
const TEXT_TYPES = /^$|^text\/(?!css|javascript)|json|xhtml|ya?ml|markdown/i;

export type Fetched =
  /** `hops` are all the addresses that were asked, and `url` is the last. */
  { url: URL; hops: string[]; type: string; bytes: Buffer; note?: string } | { problem: string; mayPass?: boolean };

export interface FetchOptions {
  limits: Limits;
  variables: Variables;
  /** Why an address must not be fetched, if it must not. It is asked before every hop. */
  objection(url: URL): string | undefined;
  signal: AbortSignal;
}

export async function fetchPage(start: URL, options: FetchOptions): Promise<Fetched> {
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), options.limits.pageSeconds * 1000);
  const signal = AbortSignal.any([options.signal, timeout.signal]);
  try {
    return await follow(start, { ...options, signal });
  } catch (error) {
    if (signal.aborted) return { problem: 'it took too long', mayPass: true };
    return { problem: describeNetworkError(error, start, options.variables), mayPass: true };
  } finally {
    clearTimeout(timer);
    // Frees the connections of bodies that were not read.
    timeout.abort();
  }
}

async function follow(start: URL, { limits, variables, objection, signal }: FetchOptions): Promise<Fetched> {
  const hops: string[] = [];
  for (let url = start; hops.length <= MAX_REDIRECTS; ) {
    const problem = malformed(url) ?? objection(url);
    if (problem)
      return { problem: hops.length > 0 ? `it redirects to ${url.host || url.protocol}, and ${problem}` : problem };
    hops.push(url.href);
    const headers = { accept: 'text/html, text/markdown, text/plain, */*;q=0.1', 'user-agent': 'temporal-autocoder' };
    const response = await fetchFor(variables)(url, { headers, redirect: 'manual', signal });
    const { status } = response;
    const location = response.headers.get('location');
    if (status >= 300 && status < 400 && location && URL.canParse(location, url.href)) {
      url = new URL(location, url);
      url.hash = '';
      continue;
    }
    if (!response.ok) return { problem: `the server answered ${status}`, mayPass: status === 429 || status >= 500 };
    const type = response.headers.get('content-type') ?? '';
    if (!TEXT_TYPES.test(type)) return { problem: `it is ${type}, not text` };
    return { url, hops, type, ...(await readBody(response, limits.pageBytes)) };
  }
  return { problem: `it redirects more than ${MAX_REDIRECTS} times` };
}

function malformed(url: URL): string | undefined {
  if (!/^https?:$/.test(url.protocol)) return 'only http and https addresses are fetched';
  return url.username || url.password ? 'an address must not hold a password' : undefined;
}

/** Counts bytes after decompression, and stops reading at the limit. */
async function readBody(response: Response, limit: number): Promise<{ bytes: Buffer; note?: string }> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit)
      return { bytes: Buffer.concat(chunks, limit), note: `only its first ${describeSize(limit)} were read` };
  }
  return { bytes: Buffer.concat(chunks) };
}
