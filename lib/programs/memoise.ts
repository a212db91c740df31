/** Shares one promise for each key. A rejected one is forgotten, so that the next call tries again. */
export function memoise<T>(): (key: unknown[], make: () => Promise<T>) => Promise<T> {
  const known = new Map<string, Promise<T>>();
  return (key, make) => {
    const id = JSON.stringify(key);
    let promise = known.get(id);
    if (!promise) {
      promise = make();
      known.set(id, promise);
      promise.catch(() => known.delete(id));
    }
    return promise;
  };
}
