import type { Anomaly } from '../common/contracts/anomaly.js';

/** Text from a file must not become a link or a picture. */
const code = (text: string): string => `\`${text.replace(/[`\r\n]/g, ' ')}\``;

/** Anomalies for the Web UI, as a Markdown list. Under `privacy` they quote no cell. */
export function anomalyLines(anomalies: (Anomaly & { example?: string })[], privacy = false): string[] {
  return anomalies.map(({ kind, column, message, example }) => {
    const what = privacy ? `${kind}${column === undefined ? '' : ` in column "${column}"`}` : message;
    return `- **Anomaly**${example === undefined ? '' : ` in ${code(example)}`}: ${code(what)}`;
  });
}
