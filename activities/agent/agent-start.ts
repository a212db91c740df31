import type { Ref } from '../../common/contracts/values.js';
import { readJson } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import { loadSpec, type TaskSpec } from '../loop/task-spec.js';
import { type Brief, type Goal, putJson, type Session } from './session.js';
import { type Files, type Needs, needsOf, PACKAGES, SOLUTION } from './workspace.js';

function givenFiles({ request }: TaskSpec, goal: Goal): Files {
  const { refines, tests, options } = request;
  const source = goal.kind === 'repair' ? goal.situation.source : !goal.earlier && refines?.source;
  return {
    ...(source && { [SOLUTION]: source }),
    ...(tests && !options.privacy && { 'test_user.py': tests }),
    ...(goal.kind === 'repair' && goal.situation.tests && { 'test_solution.py': goal.situation.tests }),
  };
}

/** Lays out the workspace. A repair goes on in `workspace`, the one that the code came from. */
export async function agentStart(
  { settings, store }: Dependencies,
  { workspace, ...brief }: Brief & { workspace?: Ref },
): Promise<{ session: Session; needs: Needs }> {
  const before = workspace ? await readJson<Files>(store, workspace) : {};
  const given = givenFiles(await loadSpec(store, brief.assignment.job), brief.goal);
  const kept = Object.entries(before).filter(([path]) => !Object.hasOwn(given, path.split('/')[0] ?? ''));
  const files = { ...(!workspace && { [PACKAGES]: '' }), ...given, ...Object.fromEntries(kept) };
  return {
    session: {
      brief: await putJson(store, brief),
      workspace: await putJson(store, files),
      transcript: await putJson(store, { earlier: [], turns: [] }),
    },
    needs: await needsOf(settings, files),
  };
}
