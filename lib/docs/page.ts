export interface DocPage {
  /** An address, or the name of a file. */
  source: string;
  title: string;
  /** Markdown or plain text. */
  text: string;
}

/** What one address, file or folder gave. `notes` say what was left out, and why. */
export interface Collection {
  pages: DocPage[];
  notes: string[];
}

/** Each applies to one address or folder of the request. */
export interface Limits {
  /** Links followed in a row. */
  depth: number;
  pages: number;
  files: number;
  pageBytes: number;
  bytes: number;
  pageSeconds: number;
  seconds: number;
}

export const LIMITS: Limits = {
  depth: 3,
  pages: 50,
  files: 500,
  pageBytes: 2 * 2 ** 20,
  bytes: 10 * 2 ** 20,
  pageSeconds: 20,
  seconds: 60,
};

export function describeSize(bytes: number): string {
  return bytes >= 2 ** 20 ? `${+(bytes / 2 ** 20).toFixed(1)} MiB` : `${bytes} bytes`;
}

export interface PageContent extends Omit<DocPage, 'source'> {
  /** As written in the page, so they may be relative. */
  links: string[];
  /** The page's own `<base>` for its links. */
  base?: string;
}
