// The end of a generation: the answer on the terminal, and as a page.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Option } from 'commander';
import type { Request } from '../../common/contracts/request.js';
import { diffOfFile } from '../../common/diff.js';
import { checkWritable } from '../../common/disk.js';
import { AutoCoderError } from '../../common/errors.js';
import { writeAtomically } from '../../common/files.js';
import type { Settings } from '../../common/settings.js';
import { clip, count } from '../../common/text.js';
import { type Preview, previewFolder, previewOutputs } from '../answer/preview.js';
import type { GenerateResult } from '../generate/result.js';
import { describeError, describeJudgement, describeOutputs, offerCode, paragraphs, titled } from './describe-answer.js';
import { describeUsage, paintDiff } from './describe-result.js';
import { plain, tell } from './output.js';

export function reportOption(): Option {
  return new Option('--report <file>', 'write outputs, evidence, code, tests and attempts as one HTML page');
}

/** Refuses, before any model call, a report that cannot be written or would take the place of other work. */
export function checkReportPath(path: string | undefined): void {
  if (path === undefined) return;
  checkWritable(dirname(path));
  const found = statSync(path, { throwIfNoEntry: false });
  if (path.endsWith('/') || (found && (found.isDirectory() || !/\.html?$/i.test(path))))
    throw new AutoCoderError(
      'bad_input',
      `--report ${path} is a folder, or a file that is no page. Name one such as report.html.`,
    );
}

/** One result, with its files written out once for all that shows them. */
export class Presentation {
  private folder?: Promise<string>;
  private previewed?: Promise<Preview[]>;

  constructor(
    private readonly settings: Settings,
    private readonly result: GenerateResult,
    private readonly request: Request,
  ) {}

  private workFolder(): Promise<string> {
    this.folder ??= previewFolder(this.settings);
    return this.folder;
  }

  private previews(): Promise<Preview[]> {
    this.previewed ??= this.workFolder().then((folder) => previewOutputs(this.result.sampleOutputs ?? {}, folder));
    return this.previewed;
  }

  /** From the user's own script, or from the one that a refinement changed. */
  private diff(): string {
    const earlier = this.request.refines?.source ?? this.request.code;
    const { source } = this.result.solution;
    return earlier && source ? diffOfFile('solution.py', earlier, source) : '';
  }

  /** With no declared output, what the script printed is its answer. */
  private printed(): string {
    if (Object.keys(this.request.outputs).length > 0 || !this.result.success) return '';
    const text = this.result.output.replace(/^(PASSED|SKIPPED) test_\w+\.py::.*\n?/gm, '').trimEnd();
    return titled('What the script printed', plain(clip(text, 2000)).replace(/^(?=.)/gm, '  '));
  }

  /** `changes` stands in the place of the diff. Code that is `saved` needs no copy. */
  async text({ saved = false, changes = titled('What changed', paintDiff(this.diff())) } = {}): Promise<string> {
    const { solution, tests, attempts, cached, usage, plan } = this.result;
    const cost = cached
      ? 'from the cache, with no model call'
      : usage.calls > 0
        ? describeUsage(usage)
        : 'no model call';
    return paragraphs(
      describeOutputs(await this.previews()),
      this.printed(),
      changes,
      describeJudgement(this.result, plan.assumptions),
      describeError(this.result),
      !saved && (await offerCode(await this.workFolder(), solution.source, tests)),
      `${count(attempts, 'attempt')}; ${cost}.`,
    );
  }

  async writeReport(path: string | undefined): Promise<void> {
    if (path === undefined) return;
    const { answerPage } = await import('../answer/page.js');
    const { prompt, tests: userTests, options, outputs } = this.request;
    const printed =
      Object.keys(outputs).length > 0 ? [] : [{ name: 'What the script printed', value: this.result.output }];
    const previews = [...(await this.previews()), ...printed];
    const answer = { name: options.name, prompt, previews, diff: this.diff(), userTests };
    await writeAtomically(path, await answerPage(this.result, answer));
    tell(`Wrote the report to ${path}.`);
  }
}
