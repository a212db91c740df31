import { AGENT_MODEL, AGENT_WORK } from './agent/index.js';
import { BATCH_WORK } from './batch/index.js';
import { DEBUG_MODEL, DEBUG_WORK } from './debug/index.js';
import type { Dependencies } from './dependencies.js';
import { assign } from './generate/assign.js';
import { compareDrafts } from './generate/compare-drafts.js';
import { constraints } from './generate/constraints.js';
import { finish } from './generate/finish.js';
import { plan } from './generate/plan.js';
import { profile } from './generate/profile.js';
import { check } from './loop/check/check.js';
import { code } from './loop/code.js';
import { diagnose } from './loop/diagnose.js';
import { environment } from './loop/environment.js';
import { packages } from './loop/packages.js';
import { reflect } from './loop/reflect.js';
import { repair } from './loop/repair.js';
import { review } from './loop/review.js';
import { revise } from './loop/revise.js';
import { tests } from './loop/tests.js';
import { loadTask } from './run/load-task.js';
import { runTask } from './run/run-task.js';
import { type Bound, bind } from './runtime.js';

const WORK = {
  profile,
  assign,
  packages,
  environment,
  check,
  compareDrafts,
  revise,
  finish,
  runTask,
  loadTask,
  ...AGENT_WORK,
  ...BATCH_WORK,
  ...DEBUG_WORK,
};
const MODEL = { plan, constraints, code, tests, diagnose, reflect, repair, review, ...AGENT_MODEL, ...DEBUG_MODEL };

export type Activities = Bound<typeof WORK>;
export type ModelActivities = Bound<typeof MODEL>;

export function createActivities(dependencies: Dependencies): { work: object; model: object } {
  return { work: bind(dependencies, WORK), model: bind(dependencies, MODEL) };
}
