// Reading a sample, and describing it to the model.
import type { Options } from '../../common/contracts/options.js';
import type { Request } from '../../common/contracts/request.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { DirValue, FileValue, Ref } from '../../common/contracts/values.js';
import { AutoCoderError, isBadInput } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import { count, fence } from '../../common/text.js';
import { VERSION } from '../../common/version.js';
import { withScratch } from '../../lib/sandbox/index.js';
import { getWholeRecord } from '../../lib/store/index.js';
import { describeSample } from '../../lib/tables/index.js';
import type { Dependencies } from '../dependencies.js';
import { cancellation } from '../runtime.js';

/** Tokens for describing all the samples of a request. */
export const CONTEXT_TOKENS = 12_000;
const FILES_LISTED = 40;
const FILES_DESCRIBED = 3;

const extensionOf = (path: string): string => /\.[a-z][a-z0-9]{0,6}(\.gz)?$/.exec(path.toLowerCase())?.[0] ?? '';

export interface Sample {
  original: FileValue | DirValue;
  /** What the script gets. */
  canonical: FileValue | DirValue;
  /** With `privacy`: made-up data of the same shape, for every run whose output the model sees. */
  standIn?: FileValue | DirValue;
  /** A changed copy, on which pasted answers show. */
  varied?: FileValue;
  contract?: TableContract;
  context: string;
  /** For the planner: what the reader changed and left out. */
  reading?: string;
  /** The sheets of a workbook that has several. */
  sheets?: string[];
  notes: string[];
}

export type Detail = Pick<Options, 'maxSampleRows' | 'privacy' | 'cache'> & {
  maxTokens: number;
  input: string;
  /** A saved task's, which the sample must meet. */
  contract?: TableContract;
};

/** The samples of a request share its room in the prompt. */
export function detailOf({ options, samples }: Request): Omit<Detail, 'input'> {
  return { ...options, maxTokens: Math.floor(CONTEXT_TOKENS / Math.max(1, Object.keys(samples).length)) };
}

async function readFileSample(dependencies: Dependencies, original: FileValue, detail: Detail): Promise<Sample> {
  const { store } = dependencies;
  const path = await store.localPath(original.blob);
  return withScratch(dependencies.settings, async (scratch) => {
    const seen = await describeSample(
      { path, name: original.name, read: original.read, input: detail.input },
      { ...detail, scratch, signal: cancellation() },
    );
    if (seen.drift) throw new AutoCoderError('bad_input', `Sample "${detail.input}": ${seen.drift}\n${seen.cure}`);
    const keep = async (file: string): Promise<FileValue> => ({
      name: seen.name,
      blob: file === path ? original.blob : await store.putFile(file),
    });
    return {
      original,
      canonical: await keep(seen.path),
      standIn: seen.standIn ? await keep(seen.standIn) : undefined,
      varied: seen.varied ? await keep(seen.varied) : undefined,
      contract: seen.contract,
      context: seen.context,
      reading: seen.reading,
      sheets: seen.table?.dialect.sheets,
      notes: seen.notes,
    };
  });
}

/** The first file of each kind, then the first of the others. */
function representatives(files: [string, Ref][]): [string, Ref][] {
  const kinds = new Map(files.toReversed().map((file) => [extensionOf(file[0]), file]));
  const firsts = new Set(kinds.values());
  return [...new Set([...files.filter((file) => firsts.has(file)), ...files])].slice(0, FILES_DESCRIBED);
}

/**
 * A folder reaches the script as it is. The model gets its listing, and a description of a few files. File names can be
 * data, so with privacy they are made up too.
 */
async function readFolderSample(dependencies: Dependencies, original: DirValue, detail: Detail): Promise<Sample> {
  const files = Object.entries(original.files).sort(([a], [b]) => (a < b ? -1 : 1));
  const listing = files.slice(0, FILES_LISTED).map(([path, { size }]) => `${path} (${size} bytes)`);
  const parts = detail.privacy
    ? [
        'A private folder, whose files arrive byte for byte. You see none of their names, so take those from the request. Tests get a folder of these made-up files.',
      ]
    : [`A folder of ${count(files.length, 'file')}, which arrive byte for byte:`, fence(listing.join('\n'))];
  const standIn: DirValue = { name: original.name, files: {} };
  const share = { ...detail, maxTokens: Math.floor(detail.maxTokens / (FILES_DESCRIBED + 1)) };
  for (const [index, [path, blob]] of representatives(files).entries()) {
    const name = detail.privacy ? `file-${index + 1}${extensionOf(path)}` : path;
    try {
      const file = await readFileSample(dependencies, { name, blob, read: { raw: true } }, share);
      parts.push(`${JSON.stringify(name)}:\n${file.context}`);
      if (file.standIn && 'blob' in file.standIn) standIn.files[name] = file.standIn.blob;
    } catch (error) {
      // A file that cannot be described still reaches the script.
      if (!isBadInput(error)) throw error;
    }
  }
  return { original, canonical: original, ...(detail.privacy && { standIn }), context: parts.join('\n'), notes: [] };
}

/** Cached by content. */
export async function readSample(
  dependencies: Dependencies,
  original: FileValue | DirValue,
  detail: Detail,
): Promise<Sample> {
  const { store } = dependencies;
  const { cache, maxSampleRows, privacy, maxTokens, input, contract } = detail;
  const key = `profiles/${hashOf([VERSION, original, maxSampleRows, privacy, maxTokens, input, contract])}`;
  const known = cache === 'auto' ? await getWholeRecord<Sample>(store, key) : undefined;
  if (known) return known;
  const sample = await ('blob' in original
    ? readFileSample(dependencies, original, detail)
    : readFolderSample(dependencies, original, detail));
  if (cache !== 'disable') await store.setRecord(key, sample);
  return sample;
}
