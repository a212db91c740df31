/** Whether a path with forward slashes names something inside the folder that it is joined to. */
export function isRelativePath(path: string): boolean {
  return !path.includes('\0') && path.split('/').every((part) => !['', '.', '..'].includes(part));
}
