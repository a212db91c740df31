import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shared } from '../../support/product.js';
import { REVENUE, RIGHT } from '../../support/revenue.js';
import { scratch } from '../../support/scratch.js';
import { agentRequests, Bash, DONE, Read, SOLVE, toolOutputs, turn, Write } from './support.js';

const files = scratch();
const AGENT = { backend: 'agent', skipTests: true };

test('commands run in the sandbox, and every mistake comes back as a tool result', async () => {
  const outside = files.file('outside.txt', 'not for the agent');
  const planted = join(files.root, 'planted.txt');
  const mistakes = turn(
    Read(outside),
    Write(planted, 'x'),
    Bash(`cat ${outside}`),
    Bash('pip install requests'),
    Bash('sleep 60'),
    Bash('echo made > made.txt; ln -s /etc/passwd link'),
    Read('made.txt'),
    Read('link'),
    { name: 'Search', arguments: {} },
    { name: 'Write', arguments: '{"file_path": "cut' },
    Write('eleventh.txt', 'x'),
  );
  const { coder, model } = await shared.scripted({ agent: [mistakes, SOLVE, DONE] }, { ...AGENT, timeout: 3 });
  const result = await coder.generate(REVENUE);

  expect(toolOutputs(model).slice(0, 10)).toEqual(
    [
      'is not a file in the workspace',
      'is not a file in the workspace',
      'No such file',
      'Put PyPI packages in packages.txt',
      'hit the time limit',
      'exited with code 0',
      'made\n',
      'There is no link',
      'There is no tool "Search"',
      'not a JSON object',
    ].map((text) => expect.stringContaining(text)),
  );
  expect(agentRequests(model)[1].messages.at(-1).content).toContain('Only the first 10 calls');
  expect(existsSync(planted)).toBe(false);
  expect(result).toMatchObject({ success: true, toolCalls: { Bash: { calls: 4, failed: 3 }, unknown: { failed: 1 } } });
});

test('commands get stand-ins for private data and for secrets, and the check gets the real ones', async () => {
  const token = 'tok-4f9a1c77e2b05d36';
  const source = `import os\nassert len(os.environ["TOKEN"]) == ${token.length}\n${RIGHT}`;
  const agent = [
    turn(
      Write('solution.py', source),
      Bash('cat /var/inputs/* /var/task/spec.json *'),
      Bash('env; echo $TOKEN | tr a-z A-Z'),
    ),
    DONE,
  ];
  const options = {
    ...AGENT,
    privacy: true,
    secrets: ['TOKEN'],
    envVars: { REGION: 'north' },
    settings: { TOKEN: token },
  };
  const { coder, model } = await shared.scripted({ agent }, options);
  const result = await coder.generate({ ...REVENUE, tests: 'def test_private():\n    assert "stapler"\n' });

  expect(result.success).toBe(true);
  const [, data, variables] = toolOutputs(model);
  expect(data).toContain('product,price,units');
  expect(variables).toMatch(/^REGION=north$/m);
  expect(variables).toMatch(/^TOKEN=stand-in/m);
  expect(variables).not.toContain('OPENAI_API_KEY');
  const sent = JSON.stringify(model.requests.map(({ body }) => body)).toLowerCase();
  for (const hidden of ['stapler', '24.5', token]) expect(sent).not.toContain(hidden);
});

test('the package list reaches commands and the task, and overrules a name that cannot be installed', async () => {
  const source = `import py\n${RIGHT}`;
  const agent = [
    turn(Write('packages.txt', '--index-url=elsewhere'), Bash('true')),
    turn(Write('packages.txt', '# for compatibility\nsix\n'), Write('solution.py', source)),
    turn(Bash('python -c "import six, solution"')),
    DONE,
  ];
  // pytest brings the module `py`, so the package of that name is a wrong guess.
  const settings = { AUTOCODER_DENIED_PACKAGES: 'py' };
  const { coder, model } = await shared.scripted({ agent }, { ...AGENT, settings });
  const result = await coder.generate(REVENUE);
  const outputs = toolOutputs(model);
  expect(outputs[1]).toMatch(/the command did not run.*Not a package name/s);
  expect(outputs.at(-1)).toBe('It exited with code 0.');
  expect(result).toMatchObject({ success: true, attempts: 1, detectedPackages: ['six'] });
});

test('a module of the workspace is never taken for a package', async () => {
  const split = turn(Write('sums.py', RIGHT), Write('solution.py', 'import sums\n'), Bash('python solution.py'));
  const { coder, model } = await shared.scripted({ agent: [split, DONE, SOLVE, DONE] }, AGENT);
  const handle = await coder.start(REVENUE);
  expect(await handle.result()).toMatchObject({ success: true, attempts: 1, detectedPackages: [] });
  expect(agentRequests(model)[2].messages.at(-1).content).toContain('imports sums, but no other file is delivered');
  const builds = (await handle.state()).steps.filter(({ label }) => label.startsWith('environment'));
  expect(builds.map(({ label }) => label)).toEqual(['environment (standard library)']);
});
