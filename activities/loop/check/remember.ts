// A check is a function of its content, unless the code can reach the world or the user expects it to be flaky.
import type { CheckReport } from '../../../common/contracts/check.js';
import { sandboxOptionsSchema } from '../../../common/contracts/options.js';
import { hashOf } from '../../../common/hash.js';
import { VERSION } from '../../../common/version.js';
import { getWholeRecord } from '../../../lib/store/index.js';
import type { Dependencies } from '../../dependencies.js';
import type { TaskSpec } from '../task-spec.js';

export interface Checked {
  report: CheckReport;
  /** False when a limit or a missing tool shaped the report, so that another time it might differ. */
  repeatable: boolean;
}

/** `subject` is all that the check depends on besides the spec. */
export async function remembered(
  { store, settings }: Dependencies,
  { request, signature, samples, examples }: TaskSpec,
  subject: object,
  run: () => Promise<Checked>,
): Promise<CheckReport> {
  const { options, prompt, schema, constraints, tests, code, saved } = request;
  const isClosed = options.blockNetwork && options.secrets.length === 0 && options.sandboxRetries === 0;
  if (options.cache === 'disable' || !isClosed) return (await run()).report;

  const asked = { prompt, schema, constraints, tests, signature, samples, examples, privacy: options.privacy };
  const { AUTOCODER_SANDBOX, AUTOCODER_DENIED_PACKAGES } = settings.variables;
  const place = [sandboxOptionsSchema.parse(options), AUTOCODER_SANDBOX, AUTOCODER_DENIED_PACKAGES];
  const origin = code === undefined ? [] : ['own code', saved?.otherSamples];
  const key = `checks/${hashOf([VERSION, subject, asked, place, ...origin])}`;
  const known = options.cache === 'auto' ? await getWholeRecord<CheckReport>(store, key) : undefined;
  if (known) return known;
  const { report, repeatable } = await run();
  if (repeatable) await store.setRecord(key, report);
  return report;
}
