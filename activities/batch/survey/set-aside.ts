// Sets aside the plain rows that the listing leaves just as they are, together with their files.
import type { BatchStorage } from '../../../lib/batch-folder/index.js';
import type { BatchSpec, Listed } from '../batch-spec.js';
import { openRows, rowsOf } from '../row-index/open-rows.js';
import { readIndex } from '../row-index/stored.js';
import type { Held } from './twins.js';

export interface Fewer {
  /** The rows and the files that are left. */
  storage: BatchStorage;
  files: Listed[];
  /** The files that were set aside, and the content of the rows that were. */
  aside: Listed[];
  held: Held;
}

/** Undefined if the folder has no index that would help. */
export async function setAside(
  storage: BatchStorage,
  spec: BatchSpec,
  listed: Listed[],
  isWritten: (path: string) => boolean = () => true,
): Promise<Fewer | undefined> {
  const index = await readIndex(storage, spec);
  if (!index) return undefined;
  const { file, path, stamp, written, size, mark } = index.columns;
  const [touched, paths] = [new Set<string>(), new Set<string | undefined>()];
  // Both lists are sorted, so they are walked side by side. A file that is out of order counts as touched.
  let at = 0;
  const places = listed.map((entry) => {
    while (at < file.length && file[at] !== entry.file && (file[at] as string) < entry.file) at++;
    const isSame = file[at] === entry.file && stamp[at] === entry.stamp && path[at] === entry.path;
    if (isSame && (!written[at] || JSON.parse(written[at] as string).every(isWritten))) return at++;
    touched.add(entry.file);
    paths.add(entry.path);
    return -1;
  });
  // A file may belong to the row of its real address.
  if (paths.size > 0) for (const name of file.filter((_, row) => paths.has(path[row]))) touched.add(name);
  const opened = await openRows(storage, index, rowsOf(index.columns, touched));
  if (!opened) return undefined;
  const fewer: Fewer = { storage: opened.storage, files: [], aside: [], held: { sizes: [], marks: [] } };
  for (let place = 0; place < listed.length; place++)
    (opened.isOpen[places[place] as number] === 0 ? fewer.aside : fewer.files).push(listed[place] as Listed);
  for (let row = 0; row < file.length; row++) {
    if (opened.isOpen[row]) continue;
    fewer.held.sizes.push(size[row] as number);
    fewer.held.marks.push(mark[row] as number);
  }
  return fewer;
}
