// What the activities of one batch share. It lives in the store, so that history holds only references.

import type { BatchRequest } from '../../common/contracts/batch.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import type { Fields, Ref, Values } from '../../common/contracts/values.js';
import type { Entry } from '../../lib/batch-folder/index.js';
import { type BatchStorage, type Guard, openStorage } from '../../lib/batch-folder/index.js';
import { isS3Address, readJson, type Store } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';

const PAGE_FILES = 1000;

/** A version of the task, with the fixed inputs as its script gets them. */
export interface Runnable {
  name: string;
  task: TaskDefinition;
  inputs: Values;
}

export interface BatchSpec {
  /** Without its sources, and with its fixed files in the store. */
  request: BatchRequest;
  /** Sorts after every earlier run into the same folder. */
  run: string;
  /** A hash of the task or the prompt, which its versions share. */
  lineage: string;
  /** A hash of all that a result depends on, besides its file. */
  key: string;
  /** A given task comes first. */
  versions: Runnable[];
  outputs: Fields;
  notes: string[];
}

export interface Listed extends Entry {
  /** Absent when the file's earlier result stands. */
  todo?: 'now' | 'later';
  /** An earlier result may have left files behind. */
  redo?: true;
}

/** A stretch of a sorted list of files. */
export interface Page {
  blob: Ref;
  files: number;
  bytes: number;
}

export function guardOf({ policy }: Dependencies, access: 'read' | 'write'): Guard {
  return async (address) => {
    if (!isS3Address(address)) return policy.checkPath(address, access);
    policy.checkAddress(address, access);
    return address;
  };
}

export function storageOf(dependencies: Dependencies, request: BatchRequest): Promise<BatchStorage> {
  dependencies.policy.checkOptions(request.options);
  return openStorage(dependencies, request, guardOf(dependencies, 'write'));
}

export async function openBatch(
  dependencies: Dependencies,
  ref: Ref,
): Promise<{ spec: BatchSpec; storage: BatchStorage }> {
  const spec = await readJson<BatchSpec>(dependencies.store, ref);
  return { spec, storage: await storageOf(dependencies, spec.request) };
}

export async function putPages(store: Store, entries: Listed[]): Promise<Page[]> {
  const pages: Page[] = [];
  for (let at = 0; at < entries.length; at += PAGE_FILES) {
    const page = entries.slice(at, at + PAGE_FILES);
    const bytes = page.reduce((sum, { size }) => sum + size, 0);
    pages.push({ blob: await store.put(JSON.stringify(page)), files: page.length, bytes });
  }
  return pages;
}

export async function readPages(store: Store, pages: Page[]): Promise<Listed[]> {
  const entries: Listed[] = [];
  for (const { blob } of pages) entries.push(...(await readJson<Listed[]>(store, blob)));
  return entries;
}
