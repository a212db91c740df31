// What the activities of one batch share. It lives in the store, so that history holds only references.

import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { BatchRequest } from '../../common/contracts/batch.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import type { Fields, Json, Ref, Values } from '../../common/contracts/values.js';
import { type BatchStorage, type Entry, type Guard, openStorage, type Row } from '../../lib/batch-folder/index.js';
import { isS3Address, readJson, type Store } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { isMappedAlike } from './mappings.js';

const PAGE_FILES = 1000;

/** A version of the task, with the fixed inputs as its script gets them. */
export interface Runnable {
  name: string;
  task: TaskDefinition;
  /** As in its `Version`. */
  columns?: string;
  inputs: Values;
  /** Those of the fixed inputs, which every file's result then carries. */
  anomalies?: Anomaly[];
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
  /** The keys that release 0.1.0 gave the same job. Like the next three, it is absent from that release's specs. */
  formerKeys?: string[];
  /** When the run began. */
  time?: string;
  /** The fixed inputs, as a result gives them. */
  shownInputs?: Record<string, Json>;
  /** The folder is a schedule's, so the results of files that are not listed stay. */
  growing?: boolean;
  /** A given task comes first. */
  versions: Runnable[];
  outputs: Fields;
  notes: string[];
}

/** What a chunk needs of a file's latest row. */
export interface Earlier extends Pick<Row, 'delivery' | 'status' | 'time' | 'received' | 'modified'> {
  sha256?: string;
  /** Equal for results that say the same. */
  digest: string;
  /** The file that it is a duplicate of, if that was moved here. */
  movedFrom?: string;
}

/** A listing leaves out the files whose rows stay just as they are. */
export interface Listed extends Entry {
  /** Absent when the file's earlier result stands. */
  todo?: 'now' | 'later';
  /** An earlier result may have left files behind. */
  redo?: true;
  earlier?: Earlier;
  /** Another file may have the same content. */
  twin?: true;
  /** Of a file that has rows and was not listed: they are left out, its failed ones go, or they all go. */
  absent?: 'unnamed' | 'removed' | 'alias';
}

/** A stretch of a sorted list of files. */
export interface Page {
  blob: Ref;
  files: number;
  bytes: number;
}

/** Whether a row was made with this batch's task, mappings and fixed inputs. */
export function isCurrent(spec: BatchSpec, row: Row): boolean {
  return (row.job === spec.key || (spec.formerKeys?.includes(row.job) ?? false)) && isMappedAlike(spec, row);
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
