import { basename, resolve } from 'node:path';

/** The name of a task that was given none, from the folder that it is saved in. */
export function nameOfFolder(folder: string): string | undefined {
  return /\w[\w .-]{0,63}/.exec(basename(resolve(folder)))?.[0];
}
