/** One line of `autocoder doctor`. */
export interface Finding {
  part: string;
  status: 'ok' | 'warning' | 'broken';
  /** What was found, and for a fault how to mend it. */
  detail: string;
}
