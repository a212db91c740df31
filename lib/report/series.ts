// What the charts draw, and how they place it. They give positions as percentages, so text keeps its size on a phone.

/** One file. */
export interface Point {
  label: string;
  /** In milliseconds; NaN when it is not known. */
  time: number;
  /** Why it is marked, if it is. */
  flag?: 'anomaly' | 'drifted' | 'failed';
}

export interface Series {
  values: number[];
  /** One for each value. */
  points: Point[];
  /** Values that no axis can show: NaN and the infinities. */
  notFinite: number;
}

/** Where a value lies between two others. Halving first keeps the largest floats from overflowing. */
export function share(value: number, low: number, high: number): number {
  return high === low ? 0 : (value / 2 - low / 2) / (high / 2 - low / 2);
}

export function percent(part: number): string {
  return `${(100 * part).toFixed(1)}%`;
}
