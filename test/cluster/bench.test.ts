// With AUTOCODER_TEST_BENCH=1: deploys the workers, and prints what bench/cluster.mjs measures there.
import { describe, expect, inject, test } from 'vitest';
import { readSettings } from '../../common/settings.js';
import { findProgram } from '../../lib/programs/index.js';
import { scratch } from '../support/scratch.js';
import { deployment } from './support/deployment.js';
import { run } from './support/kubectl.js';

describe.runIf(process.env.AUTOCODER_TEST_BENCH)('bench/cluster.mjs', () => {
  const PREFIX = 's3://tests/bench';
  const cluster = deployment(scratch(), { AUTOCODER_ALLOW_READ: PREFIX, AUTOCODER_ALLOW_WRITE: PREFIX });

  test('finds a task run within its limit', { timeout: 1_800_000 }, async () => {
    // The bench makes its tasks on this machine, and the tests' own index has no bubblewrap.
    await findProgram('bwrap', readSettings());
    const env = { ...cluster.env(), AUTOCODER_INDEX_URL: inject('imageSettings').AUTOCODER_INDEX_URL };
    const printed = await run(process.execPath, ['bench/cluster.mjs', PREFIX], { env });
    console.log(printed);
    expect(printed).toContain('Medians');
  });
});
