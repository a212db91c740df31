let seed = 1;

/** A whole number below `limit`. The sequence is the same in every run. */
export function below(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

export const dateIn2024 = () => new Date(Date.UTC(2024, 0, 1 + below(365))).toISOString().slice(0, 10);
