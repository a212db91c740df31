// What a run says of the results that it replaced, left out or did not count.
import { count } from '../../common/text.js';
import { LAYOUT } from '../../lib/batch-folder/index.js';

/** Some files, of which a note names the first. */
class Mentions {
  files = 0;
  private first = '';

  add(file: string): void {
    if (this.files++ === 0) this.first = file;
  }

  note(text: (files: string) => string): string[] {
    return this.files === 0 ? [] : [text(`${count(this.files, 'file')} (${this.first}${this.files > 1 ? ', …' : ''})`)];
  }
}

export class Remarks {
  readonly replaced = new Mentions();
  readonly promoted = new Mentions();
  readonly duplicated = new Mentions();
  readonly unnamed = new Mentions();
  readonly outdated = new Mentions();
  readonly removed = new Mentions();

  get notes(): string[] {
    const kept = `in ${LAYOUT.history}`;
    return [
      ...this.replaced.note(
        (files) =>
          `New content replaced the results of ${files}. The old ones are ${kept}. To count each delivery, add --on-change keep (SDK: onChange).`,
      ),
      ...this.duplicated.note(
        (files) => `Left out of the sums as duplicates: ${files}, whose content was seen before.`,
      ),
      ...this.promoted.note(
        (files) => `No longer duplicates, since the original has changed or is left out: ${files}.`,
      ),
      ...this.unnamed.note((files) => `The results leave out ${files} of earlier runs that this batch does not name.`),
      ...this.outdated.note(
        (files) =>
          `The results leave out ${files} done with another task or other inputs, and no longer there to be done again. The old results are ${kept}. To bring them back, run a batch on those files into this folder.`,
      ),
      ...this.removed.note(
        (files) => `No longer there, and dropped from the results: ${files} that had failed or drifted.`,
      ),
    ];
  }
}
