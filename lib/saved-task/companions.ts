// The files that follow from the rest of a task: its types, and what runs and tests it with plain Python.
import { pythonSource } from '../../common/shipped-python.js';
import type { Manifest } from './manifest.js';
import { typesModule } from './types-module.js';

/** The fixtures, with the harness's own spelling of values in place of its import, so that the file stands alone. */
function conftest(): string {
  const values = pythonSource('autocoder_harness/values.py').replace(/^""".*"""\s*|^from typing import Any\n/gm, '');
  return pythonSource('autocoder_plain/fixtures.py').replace(/^from autocoder_harness.*\n/m, () => `${values}\n`);
}

export function companionsOf(manifest: Manifest): Record<string, string> {
  return {
    'task.ts': typesModule(manifest),
    'run.py': pythonSource('autocoder_plain/run.py'),
    'conftest.py': conftest(),
  };
}
