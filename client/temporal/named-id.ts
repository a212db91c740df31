// Users' workflows bundle this file, so it imports nothing of Node.

/** The Web UI lists runs by id, so an id carries the task's name. */
export function namedId(type: string, name: string, unique: string = crypto.randomUUID()): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return [type, ...words]
    .join('-')
    .slice(0, 48)
    .replace(/-?$/, `-${unique.replaceAll('-', '').slice(0, 16)}`);
}
