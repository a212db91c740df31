// What a batch tells about itself: its queries, its details in the Web UI, and its line in listings.
import { defineQuery, setCurrentDetails, setHandler, upsertMemo } from '@temporalio/workflow';
import type { BatchProgress, BatchSummary, Counts } from '../../common/contracts/batch.js';
import type { Step } from '../../common/contracts/outcome.js';
import { anomalyLines } from '../anomaly-lines.js';

function inWords({ ok, failed, drifted }: Counts): string {
  return `${ok} ok, ${failed} failed, ${drifted} drifted`;
}

export class ProgressTracker {
  constructor(readonly progress: BatchProgress) {
    setHandler(defineQuery<BatchProgress>('progress'), () => progress, { description: 'The counts so far' });
    setHandler(defineQuery<{ steps: Step[] }>('state'), () => ({ steps: this.steps() }), {
      description: 'The generations and the counts, as steps',
    });
    this.show({});
  }

  show(change: Partial<BatchProgress>, more: string[] = []): void {
    Object.assign(this.progress, change);
    const lines = this.steps().map(({ label, detail }) => `- **${label}**: ${detail}`);
    setCurrentDetails([...lines, ...more].join('\n'));
  }

  add(counts: Partial<Counts>): void {
    const { ok, failed, drifted } = this.progress;
    this.show({
      ok: ok + (counts.ok ?? 0),
      failed: failed + (counts.failed ?? 0),
      drifted: drifted + (counts.drifted ?? 0),
    });
  }

  close(summary: BatchSummary, privacy?: boolean): void {
    this.show({ phase: 'done' }, anomalyLines(summary.anomalies ?? [], privacy));
    upsertMemo({ verdict: `${inWords(summary)}${summary.anomalous ? `, ${summary.anomalous} with anomalies` : ''}` });
  }

  private steps(): Step[] {
    const { phase, total, unchanged, ok, failed, drifted, generations } = this.progress;
    const counts = phase === 'grouping' ? '' : `: ${inWords(this.progress)}`;
    return [
      ...generations.map(
        ({ id, verdict, version }): Step => ({
          label: `generate ${version ?? ''}`.trim(),
          status: version ? 'done' : 'failed',
          detail: `${verdict} (${id})`,
        }),
      ),
      {
        label: phase,
        status: phase === 'done' ? 'done' : 'running',
        detail: `${ok + failed + drifted} of ${total} files${counts}; ${unchanged} unchanged`,
      },
    ];
  }
}
