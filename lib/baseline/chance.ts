/** A sample of fewer cells than this shows neither a range nor a closed set. */
export const ENOUGH = 20;

/** More cells than this add no certainty, because real files differ by more than chance. */
const MOST_TRIALS = 1000;

/**
 * The chance of `k` or more in `m` cells, when there were `count` in `n`: the tail of a beta-binomial distribution.
 * `prior` is how many to suppose that the `n` missed.
 */
export function chanceOf(k: number, m: number, count: number, n: number, prior = 0.5): number {
  const trials = Math.min(Math.round(m), MOST_TRIALS);
  const least = Math.round((k * trials) / m);
  const weight = Math.min(1, MOST_TRIALS / n);
  const [a, b] = [count * weight + prior, Math.max(0, n - count) * weight + 0.5];
  let log = 0;
  for (let at = 0; at < trials; at++) log += Math.log((b + at) / (a + b + at));
  let tail = 0;
  for (let at = 0; at <= trials; at++) {
    if (at >= least) tail += Math.exp(log);
    if (at < trials) log += Math.log(((trials - at) * (a + at)) / ((at + 1) * (b + trials - at - 1)));
  }
  return tail;
}
