// What a run says of the results that it replaced, left out, did not count or cannot vouch for.
import { editWarnings } from '../../../common/tasks.js';
import { count } from '../../../common/text.js';
import { LAYOUT, type Version } from '../../../lib/batch-folder/index.js';
import type { BatchSpec } from '../batch-spec.js';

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

/** A batch chooses its own samples, and nobody is shown the evidence of its generations. */
export function whyUnconfirmed({ name, sample, task }: Version): string | undefined {
  if (sample === undefined || task.verdict !== 'unconfirmed') return undefined;
  const why = task.evidence.some(({ check, status }) => check === 'sample' && status === 'warning')
    ? `its script finds nothing, or less than it looks for, in its sample ${sample}`
    : `the checks on its sample ${sample} do not show that it is right`;
  const cure = 'To choose the sample, run autocoder generate, and give that task to the batch.';
  return `Version ${name} is unconfirmed, so its results may be wrong: ${why}. ${LAYOUT.report} has the evidence. ${cure}`;
}

export function unconfirmedVersions({ lineage }: BatchSpec, versions: Version[]): string[] {
  return versions.flatMap((version) => (version.lineage === lineage && whyUnconfirmed(version)) || []);
}

/** For a task that was edited after its checks, or failed them. A schedule keeps its own copy of the task. */
export function uncheckedTask({ request: { task, schedule } }: BatchSpec): string[] {
  const then = schedule ? `, and then: autocoder schedule update ${schedule.id}` : '';
  return task ? editWarnings(task).map((warning) => warning + then) : [];
}
