import { randomUUID } from 'node:crypto';

/** The Web UI lists runs by id, so an id carries the task's name. */
export function namedId(type: string, name: string, unique = randomUUID().replaceAll('-', '').slice(0, 16)): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return [type, ...words].join('-').slice(0, 48).replace(/-?$/, `-${unique}`);
}
