import { tableFiles } from '../../common/contracts/combine.js';
import { AutoCoderError } from '../../common/errors.js';
import { readManifest } from './manifest.js';
import type { BatchStorage } from './storage.js';

/** A combined table may replace an earlier one, and no file of the user's. */
export async function checkTableFiles(storage: BatchStorage, out: string, output: string): Promise<void> {
  const { tables = [] } = await readManifest(storage, out);
  for (const name of tableFiles(output)) {
    if (tables.includes(name) || !(await storage.read(name, async () => true))) continue;
    throw new AutoCoderError(
      'bad_input',
      `${out} holds ${name}, which no batch wrote, and --combine would overwrite it. Move it, or choose another folder.`,
    );
  }
}
