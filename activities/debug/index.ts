import { checkDebug } from './check-debug.js';
import { debugTests } from './debug-tests.js';
import { finishDebug } from './finish-debug.js';
import { prepareDebug } from './prepare-debug.js';
import { proveFix } from './prove-fix.js';

export const DEBUG_WORK = { prepareDebug, checkDebug, proveFix, finishDebug };
export const DEBUG_MODEL = { debugTests };
