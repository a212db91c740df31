// Not a spinner library: the steps come from a workflow's query, and drawing the one live line takes three lines here.
import type { Step } from '../../common/contracts/outcome.js';
import { errorColors as colors, plain } from './output.js';

const SPINNER = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';

export function stepLine({ label, status, detail }: Step): string {
  const mark = status === 'failed' ? colors.red('✗') : status === 'done' ? colors.green('✓') : '…';
  return `${mark} ${plain(label)}${detail ? colors.dim(`: ${plain(detail).replaceAll('\n', ' ')}`) : ''}`;
}

/** Prints each step when it ends. On a terminal, a last line shows the ones that still run. */
export class StepDisplay {
  private readonly printed = new Set<number>();
  private running: string[] = [];
  private frame = 0;
  private readonly live = Boolean(process.stderr.isTTY) && process.env.TERM !== 'dumb';
  private readonly timer = this.live ? setInterval(() => this.draw(), 100).unref() : undefined;

  show(steps: Step[]): void {
    this.clear();
    steps.forEach((step, index) => {
      if (step.status === 'running' || this.printed.has(index)) return;
      this.printed.add(index);
      process.stderr.write(`${stepLine(step)}\n`);
    });
    this.running = steps.filter(({ status }) => status === 'running').map(({ label }) => plain(label));
    this.draw();
  }

  /** Takes the last line away until the next `show`. */
  clear(): void {
    if (this.live && this.running.length > 0) process.stderr.write('\r\x1b[K');
    this.running = [];
  }

  close(): void {
    clearInterval(this.timer);
    this.clear();
  }

  private draw(): void {
    if (!this.live || this.running.length === 0) return;
    const text = this.running.join(' · ').slice(0, (process.stderr.columns || 80) - 3);
    process.stderr.write(`\r\x1b[K${colors.cyan(SPINNER[this.frame++ % SPINNER.length])} ${text}`);
  }
}
