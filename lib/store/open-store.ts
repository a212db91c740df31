import { join } from 'node:path';
import { hashOf } from '../../common/hash.js';
import { makePrivate, settingFor } from '../../common/home.js';
import type { Settings } from '../../common/settings.js';
import { FolderStore } from './folder-store.js';
import { asS3Folder, isS3Address, parseS3Address } from './s3-address.js';
import { Copies } from './s3-copies.js';
import { openS3 } from './s3-objects.js';
import { S3Store } from './s3-store.js';
import type { Store } from './store.js';

export async function openStore(settings: Settings): Promise<Store> {
  if (!isS3Address(settings.store)) {
    makePrivate(settings, settings.store, 'AUTOCODER_STORE');
    return new FolderStore(settings.store, settingFor(settings, settings.store, 'AUTOCODER_STORE'));
  }
  makePrivate(settings, join(settings.cache, 's3'), 'AUTOCODER_CACHE');
  const name = hashOf(parseS3Address(asS3Folder(settings.store))).slice(0, 16);
  const copies = new Copies(join(settings.cache, 's3', name), settings.variables);
  return new S3Store(settings.store, await openS3(settings.variables), copies);
}
