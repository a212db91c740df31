import { type ColumnSummary, edgeOf } from './summary.js';

interface Point {
  from: number;
  to: number;
  count: number;
}

/** The numbers of a column, in order: exactly if they are few, and otherwise in narrow bins. */
export class Distribution {
  readonly size: number;

  private constructor(private readonly points: Point[]) {
    points.sort((a, b) => a.from - b.from || a.to - b.to);
    this.size = this.count(() => true);
  }

  static of(counts: Iterable<[number, number]>): Distribution {
    return new Distribution([...counts].map(([value, count]) => ({ from: value, to: value, count })));
  }

  static ofNumbers({ values, bins, least, greatest }: ColumnSummary): Distribution {
    if (values) {
      const counts = [...values].map(([cell, count]): [number, number] => [Number(cell), count]);
      return Distribution.of(counts.filter(([value]) => Number.isFinite(value)));
    }
    const clamp = (value: number): number => Math.min(greatest, Math.max(least, value));
    const points = [...bins].map(([bin, count]): Point => {
      const edges = [edgeOf(bin), bin === 0 ? 0 : edgeOf(bin + 1)].map(clamp);
      return { from: Math.min(...edges), to: Math.max(...edges), count };
    });
    return new Distribution(points);
  }

  /** How many pass a test that holds for a stretch of numbers. A bin counts only if both its edges pass. */
  count(test: (value: number) => boolean): number {
    return this.points.reduce((sum, { from, to, count }) => sum + (test(from) && test(to) ? count : 0), 0);
  }

  quantile(share: number): number {
    let left = share * this.size;
    for (const { from, to, count } of this.points) {
      if (left <= count) return from + ((to - from) * left) / count;
      left -= count;
    }
    return 0;
  }

  /** The median size, leaving out zeros and signs. It is 0 if there are only zeros. */
  typical(): number {
    const sizes = this.points.map(({ from, to, count }): [number, number] => [Math.abs(from / 2 + to / 2), count]);
    return Distribution.of(sizes.filter(([size]) => size > 0)).quantile(0.5);
  }
}
