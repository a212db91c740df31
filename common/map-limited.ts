/** Maps with at most `limit` calls under way. After a failure none starts, and it is thrown once all have ended. */
export async function mapLimited<A, B>(
  items: A[],
  limit: number,
  map: (item: A, index: number) => Promise<B>,
): Promise<B[]> {
  const mapped: B[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    for (let at = next++; at < items.length; at = next++) mapped[at] = await map(items[at] as A, at);
  };
  const lanes = Array.from({ length: limit }, () => lane().finally(() => (next = items.length)));
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
  return mapped;
}
