import { Context } from '@temporalio/activity';
import { LRUCache } from 'lru-cache';
import { hashOf } from '../../common/hash.js';
import { type DocPage, type Selection, selectFurther, selectPassages } from '../../lib/docs/index.js';
import { readJson, type Store } from '../../lib/store/index.js';
import type { TaskSpec } from './task-spec.js';

const REQUEST_TOKENS = 6000;
const ERROR_TOKENS = 2000;

/** Ranking large docs takes a while, and every step of a run asks for the same passages. */
const selections = new LRUCache<string, Selection>({ max: 64 });

export interface Passages {
  /** The same in every prompt of a run. */
  forRequest: string;
  forError: string;
}

function sourcesKey(): string {
  return `sources/${hashOf([Context.current().info.workflowExecution?.runId])}`;
}

/** The pages that the prompts of the current run have quoted. */
export async function sourcesUsed(store: Store, spec: TaskSpec): Promise<string[]> {
  return (spec.docs && (await store.getRecord<string[]>(sourcesKey()))) ?? [];
}

/** The parts of the user's docs that bear on the request, and on the current error. They count as used. */
export async function passagesFor(store: Store, spec: TaskSpec, share: number, error?: string): Promise<Passages> {
  const { docs, request } = spec;
  if (!docs) return { forRequest: '', forError: '' };
  const select = async (query: string[], how: (pages: DocPage[]) => Selection): Promise<Selection> => {
    const key = hashOf([docs.pages, share, query]);
    const selection = selections.get(key) ?? how(await readJson<DocPage[]>(store, docs.pages));
    selections.set(key, selection);
    return selection;
  };
  const wanted = [request.prompt, request.schema ?? '', ...request.constraints].join('\n');
  const main = await select([wanted], (pages) => selectPassages(pages, wanted, REQUEST_TOKENS * share));
  const more =
    error && !main.whole
      ? await select([wanted, error], (pages) => selectFurther(pages, error, ERROR_TOKENS * share, main))
      : undefined;

  // Steps that run side by side have no error, so they add the same pages and none is lost.
  const before = await sourcesUsed(store, spec);
  const sources = [...new Set([...before, ...main.sources, ...(more?.sources ?? [])])];
  if (sources.length > before.length) await store.setRecord(sourcesKey(), sources);
  return {
    forRequest: main.text,
    forError: more?.text ? `## Documentation on the current error\n${more.text}` : '',
  };
}
