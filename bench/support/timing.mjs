export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** What `job` gives, and the seconds that it took. */
export async function timed(job) {
  const start = performance.now();
  const value = await job();
  return { value, seconds: (performance.now() - start) / 1000 };
}
