// Not cli-progress: the rate must start afresh with each phase, and that arithmetic is nearly all of this file.
import type { BatchProgress } from '../../common/contracts/batch.js';
import { count } from '../../common/text.js';
import { errorColors as colors, plain } from './output.js';

const LOG_EVERY_MS = 10_000;
const WAITING: Partial<Record<BatchProgress['phase'], string>> = {
  listing: 'Listing the files',
  generating: 'Generating code for new columns',
  writing: 'Writing the results',
};

export function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  const [large, small, units] = whole < 3600 ? [whole / 60, whole % 60, 'ms'] : [whole / 3600, (whole / 60) % 60, 'hm'];
  return `${Math.floor(large)}${units[0]}${String(Math.floor(small)).padStart(2, '0')}${units[1]}`;
}

/** A bar with the rate and the time left on a terminal, and a line now and then in a log. */
export class ProgressBar {
  readonly live = Boolean(process.stderr.isTTY) && process.env.TERM !== 'dumb';
  /** When this phase was first seen, and when its count last moved. */
  private from?: { phase: string; at: number; done: number };
  private moved = { at: 0, done: 0 };
  private loggedAt = Date.now();
  private generations = 0;

  show(progress: BatchProgress): void {
    this.clear();
    for (const { sample, verdict, version } of progress.generations.slice(this.generations)) {
      const line = version ? `${colors.green('✓')} ${version}: ${verdict}` : `${colors.red('✗')} no task`;
      process.stderr.write(`${line}, from the columns of ${plain(sample)}\n`);
    }
    this.generations = progress.generations.length;
    const line = this.line(progress);
    if (this.live) process.stderr.write(line);
    else if (Date.now() - this.loggedAt > LOG_EVERY_MS) {
      this.loggedAt = Date.now();
      process.stderr.write(`${line}\n`);
    }
  }

  clear(): void {
    if (this.live) process.stderr.write('\r\x1b[K');
  }

  private line({ phase, total, ok, failed, drifted, generations }: BatchProgress): string {
    const now = Date.now();
    const done = ok + failed + drifted;
    const stage = `${phase} ${generations.length}`;
    if (this.from?.phase !== stage) this.from = { phase: stage, at: now, done };
    if (done !== this.moved.done) this.moved = { at: now, done };
    const width = (process.stderr.columns || 80) - 1;
    if (phase === 'done') return '';
    if (WAITING[phase]) return `${WAITING[phase]}… ${duration((now - this.from.at) / 1000)}`.slice(0, width);

    const rate = (1000 * (done - this.from.done)) / (this.moved.at - this.from.at);
    const left = Math.max(1, (total - done) / rate - (now - this.moved.at) / 1000);
    const text = [
      phase === 'grouping' ? `Read ${done} of ${count(total, 'file')}` : `${done}/${total}`,
      rate > 0 && `${rate < 10 ? Number(rate.toPrecision(2)) : Math.round(rate)} files/s`,
      rate > 0 && `${duration(left)} left`,
      failed > 0 && `${failed} failed`,
      drifted > 0 && phase === 'running' && `${drifted} drifted`,
    ]
      .filter(Boolean)
      .join(' · ')
      .slice(0, width);
    const cells = Math.min(Math.floor(width / 3), 40, width - text.length - 1);
    if (!this.live || cells < 5) return text;
    const filled = Math.floor((cells * done) / Math.max(1, total));
    return `${colors.cyan('█'.repeat(filled))}${colors.dim('░'.repeat(cells - filled))} ${text}`;
  }
}
