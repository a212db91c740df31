import { z } from 'zod';

/** One way in which a file, or what a task made of it, is not ordinary. */
export interface Anomaly {
  /** A short word for programs, such as `newValue` or `scale`. docs/anomalies.md lists them. */
  kind: string;
  /** Absent when the anomaly is of the whole file, or of an output. */
  column?: string;
  /** What was found, what is ordinary, and the cure. It may quote cells, so it is for the user, not the model. */
  message: string;
}

/** `warn`, the default, hands over the result with its anomalies. `refuse` gives a file with anomalies no result. */
export const onAnomalySchema = z.enum(['warn', 'refuse']);
export type OnAnomaly = z.infer<typeof onAnomalySchema>;
