import { afterEach, beforeAll } from 'vitest';
import { conformance } from '../lib/sandbox/conformance.js';
import { SECRET } from '../lib/sandbox/rig.js';
import { scratch } from '../support/scratch.js';
import { backend } from './support/backend.js';
import { containerChecks } from './support/container-checks.js';
import { apply } from './support/kubectl.js';
import { RUNS } from './support/settings.js';
import { nothingLeft } from './support/waiting.js';

const tmp = scratch();
const metadata = { name: 'autocoder-secrets', namespace: RUNS };
beforeAll(async () => {
  await apply({ apiVersion: 'v1', kind: 'Secret', metadata, stringData: { TEST_SECRET: SECRET, TEST_KEY: 'unnamed' } });
});
afterEach(nothingLeft);

conformance('kubernetes', () => backend('kubernetes', tmp));
containerChecks('kubernetes', tmp);
