// Of the files that have one content, one counts, and the others are its duplicates.
import type { Delivery, Row } from './layout.js';

type Candidate = Delivery & Pick<Row, 'received'>;

/** The first to come. Of those that came together, the one with the shortest name, since a copy's is usually longer. */
function precedes(a: Candidate, b: Candidate): boolean {
  if (a.received !== b.received) return (a.received ?? '') < (b.received ?? '');
  if (a.file.length !== b.file.length) return a.file.length < b.file.length;
  return a.file === b.file ? (a.delivery ?? 1) < (b.delivery ?? 1) : a.file < b.file;
}

/** Seven digits of a hash make a small integer. A chance match costs no more than a closer look at two rows. */
export function markOf(sha256?: string): number {
  return sha256 === undefined ? -1 : Number.parseInt(sha256.slice(0, 7), 16);
}

/** The order in which rows are added makes no difference. */
export class Originals {
  private readonly byContent = new Map<string, Candidate>();

  add({ status, content, file, delivery, received }: Row): void {
    if (status !== 'ok' || !content) return;
    const [known, candidate] = [this.byContent.get(content.sha256), { file, delivery, received }];
    if (!known || precedes(candidate, known)) this.byContent.set(content.sha256, candidate);
  }

  /** Whether a file with this row's content counts. */
  has({ content }: Row): boolean {
    return content !== undefined && this.byContent.has(content.sha256);
  }

  /** The file that counts in this row's place, if another does. */
  duplicateOf({ status, content, file, delivery }: Row): string | undefined {
    const original = status === 'ok' && content ? this.byContent.get(content.sha256) : undefined;
    return original?.file === file && original.delivery === delivery ? undefined : original?.file;
  }
}
