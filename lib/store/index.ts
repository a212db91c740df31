// Content-addressed blobs and small records, in a folder or on S3.

export { FolderStore } from './folder-store.js';
export { openStore } from './open-store.js';
export { getWholeRecord } from './refs.js';
export { asS3Folder, isS3Address, parseS3Address } from './s3-address.js';
export { openS3, type S3Object } from './s3-objects.js';
export { readJson, readText, type Store, type StoreEntry } from './store.js';
export { TEMPORARY_MS, withTemporary } from './temporary.js';
