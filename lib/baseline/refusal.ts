import type { Anomaly } from '../../common/contracts/anomaly.js';

export const REFUSED = 'It was refused for its anomalies.';

/** The error of a run or a file under `onAnomaly: 'refuse'`. */
export function refusalOf(anomalies: Anomaly[]): string {
  return [REFUSED, ...anomalies.map(({ message }) => message)].join('\n');
}
