// Tests set their own keys, endpoints and servers. Only downloaded programs and built environments are shared.

import { tmpdir, userInfo } from 'node:os';
import { resolve } from 'node:path';

for (const name of Object.keys(process.env)) {
  if (/^(OPENAI|ANTHROPIC|TEMPORAL|AUTOCODER(?!_TEST))_|^AWS_(?!CA_BUNDLE)/.test(name)) delete process.env[name];
}
// Tests reach no host but the package index.
process.env.AUTOCODER_TEMPORAL_RELEASES = 'none';
process.env.TEMPORAL_CONFIG_FILE = '/dev/null';
process.env.AUTOCODER_CACHE = resolve(
  process.env.AUTOCODER_TEST_CACHE ?? `${tmpdir()}/autocoder-test-cache-${userInfo().uid}`,
);
