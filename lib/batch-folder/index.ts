// A batch's `out` folder and its input files. The folder is a stored format.
export {
  checkOutFolder,
  isCounted,
  LAYOUT,
  outputFiles,
  outputFolder,
  outputPath,
  RESULT_FILES,
  RESULT_FOLDERS,
  type Row,
  type Shape,
} from './layout.js';
export { type Manifest, readManifest, type Version, writeManifest } from './manifest.js';
export { byFile, currentRows, listParts, paired, partPath, readRows } from './rows.js';
export { type Entry, listSources, localEntry } from './sources.js';
export { absolute, type BatchStorage, folderStorage, type Guard, openStorage } from './storage.js';
