// A batch's `out` folder and its input files. The folder is a stored format.
export { absolute, batchIdOf, realAddress } from './addresses.js';
export { type Entry, localEntry } from './entry.js';
export { extendHistory } from './history.js';
export {
  checkOutFolder,
  isCounted,
  LAYOUT,
  type Mapped,
  outputFiles,
  outputFolder,
  outputPath,
  RESULT_FILES,
  RESULT_FOLDERS,
  type Row,
  type Shape,
} from './layout.js';
export { type Manifest, readManifest, type Version, writeManifest } from './manifest.js';
export { markOf, Originals } from './originals.js';
export {
  byFile,
  currentBlocks,
  currentRows,
  linesOfFiles,
  linesOfTwins,
  listParts,
  partPath,
  readBlocks,
  readRows,
} from './rows.js';
export { listSources } from './sources.js';
export { Splice } from './splice.js';
export { type BatchStorage, folderStorage, type Guard, openStorage } from './storage.js';
export { checkTableFiles } from './tables.js';
