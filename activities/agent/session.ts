// One stretch of the agent's work: a draft or a repair. It lives in the store, and the workflow holds references.
import type { Diagnosis } from '../../common/contracts/check.js';
import type { Ref } from '../../common/contracts/values.js';
import { readJson, type Store } from '../../lib/store/index.js';
import type { Assignment, Situation } from '../loop/assignment.js';
import { loadSpec, type TaskSpec } from '../loop/task-spec.js';
import type { Transcript } from './transcript.js';
import type { Files } from './workspace.js';

/** A draft holds nothing of the blind tests but, if it is a fresh one, how the last draft failed. */
export type Goal =
  | { kind: 'draft'; earlier?: Situation; candidate?: number }
  | { kind: 'repair'; situation: Situation; diagnosis?: Diagnosis; reflection?: string };

export interface Session {
  brief: Ref;
  workspace: Ref;
  transcript: Ref;
}

export interface Brief {
  assignment: Assignment;
  goal: Goal;
}

export interface OpenSession extends Brief {
  spec: TaskSpec;
  files: Files;
  transcript: Transcript;
}

export function putJson(store: Store, value: Brief | Files | Transcript): Promise<Ref> {
  return store.put(JSON.stringify(value));
}

export async function openSession(store: Store, session: Session): Promise<OpenSession> {
  const [brief, files, transcript] = await Promise.all([
    readJson<Brief>(store, session.brief),
    readJson<Files>(store, session.workspace),
    readJson<Transcript>(store, session.transcript),
  ]);
  return { ...brief, files, transcript, spec: await loadSpec(store, brief.assignment.job) };
}
