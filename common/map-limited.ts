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

/** As `mapLimited`, with a promise for each item too. Only `all` rejects: what is not mapped by then is undefined. */
export function mapEach<A, B>(
  items: A[],
  limit: number,
  map: (item: A, index: number) => Promise<B>,
): { each: Promise<B | undefined>[]; all: Promise<B[]> } {
  const settle: ((value?: B) => void)[] = [];
  const each = items.map(() => new Promise<B | undefined>((resolve) => settle.push(resolve)));
  const all = mapLimited(items, limit, async (item, index) => {
    const mapped = await map(item, index);
    settle[index]?.(mapped);
    return mapped;
  });
  all.catch(() => {
    for (const resolve of settle) resolve();
  });
  return { each, all };
}
