import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { AnomalyGroup } from '../../common/contracts/batch.js';
import type { Version } from '../../lib/batch-folder/index.js';
import type { Result } from './results.js';

const GROUPS_SUMMED_UP = 10;

/** An anomaly with no column opens with its subject, such as `Output "total"`. */
export function groupOf({ kind, column, message }: Anomaly): string {
  return `${kind} ${column ?? message.split(' ', 2).join(' ')}`;
}

/** A batch's anomalies by kind and column, each with its first file. */
export class AnomalyGroups {
  private readonly groups = new Map<string, AnomalyGroup>();

  constructor(private readonly versions: Version[]) {}

  add({ file, anomalies = [], duplicateOf, version }: Result): void {
    for (const anomaly of duplicateOf ? [] : anomalies) {
      const key = groupOf(anomaly);
      const generated = this.versions.find(({ name, sample }) => name === version && sample !== undefined)?.name;
      const group = this.groups.get(key) ?? { ...anomaly, files: 0, example: file, generated };
      group.files++;
      this.groups.set(key, group);
    }
  }

  commonest(): AnomalyGroup[] | undefined {
    const groups = [...this.groups.values()].sort((a, b) => b.files - a.files);
    return groups.length > 0 ? groups.slice(0, GROUPS_SUMMED_UP) : undefined;
  }
}
