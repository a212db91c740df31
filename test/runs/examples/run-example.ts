import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { node, shared } from '../../support/product.js';
import { scratch } from '../../support/scratch.js';

// Examples read `.env`, so they start in a folder that has none.
const files = scratch();

async function run(name: string, args: string[], env = {}) {
  const main = fileURLToPath(new URL(`../../../examples/${name}/main.mjs`, import.meta.url));
  const cwd = files.folder();
  const { code, stdout, stderr } = await node([main, ...args], { env: { ...shared.env, NO_COLOR: '1', ...env }, cwd });
  expect(code, stdout + stderr).toBe(0);
  return { stdout, cwd };
}

/** With no model configured, so that the example plays its own replies. */
export async function onPipeline(name: string) {
  const ran = await run(name, []);
  expect(ran.stdout).toContain("the model's replies are scripted");
  return ran;
}

/** With a configured model, which plays the same replies, and shows who wrote the code. */
export async function onAgent(name: string, backend = 'agent') {
  const { replies } = await import(`../../../examples/${name}/scripted/replies.mjs`);
  const { model } = await shared.scripted(replies);
  const ran = await run(name, ['--backend', backend], model.env);
  expect(ran.stdout).toContain('Using the model at 127.0.0.1');
  expect(model.calls('code')).toBe(0);
  expect(model.requests.findLast(({ step }) => step === 'agent').text).toContain('usage: solution.py');
  return { ...ran, model };
}
