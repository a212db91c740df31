// What the examples share: they use your model if one is configured, and scripted replies if not.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs, parseEnv } from 'node:util';
import { startScriptedModel } from 'temporal-autocoder/testing';

/** The variables of the environment and `.env`. With no model in them, they point to one that plays `replies`. */
export async function chooseModel(replies, backend = 'pipeline') {
  const settings = { ...(existsSync('.env') ? parseEnv(readFileSync('.env', 'utf8')) : {}), ...process.env };
  const [key, address] = ['API_KEY', 'BASE_URL'].map(
    (name) => `${backend === 'claude' ? 'ANTHROPIC' : 'OPENAI'}_${name}`,
  );
  if (settings[key] || settings[address]) {
    console.log(`Using the model ${settings[address] ? `at ${new URL(settings[address]).host}` : `of ${key}`}.\n`);
    return settings;
  }
  console.log(`Neither ${key} nor ${address} is set, so the model's replies are scripted.`);
  console.log('Everything else is real: Temporal, the sandbox, uv, Pyright and pytest.\n');
  return { ...settings, ...(await startScriptedModel(replies)).env };
}

/** Gives the options for an `AutoCoder`, from `--backend` and `--model`, and the path of a file in `folder`. */
export async function setUp(folder) {
  const { values } = parseArgs({ options: { backend: { type: 'string' }, model: { type: 'string' } } });
  const { replies } = await import(pathToFileURL(join(folder, 'scripted/replies.mjs')));
  const settings = await chooseModel(replies, values.backend);
  return { options: { ...values, settings }, here: (name) => join(folder, name) };
}

/** Starts the `autocoder` command. `ended` settles when it exits. */
export function autocoder(settings, ...args) {
  const main = fileURLToPath(
    new URL('dist/client/cli/main.js', import.meta.resolve('temporal-autocoder/package.json')),
  );
  const child = spawn(process.execPath, [main, ...args], { env: settings, stdio: ['ignore', 'pipe', 'inherit'] });
  child.stdout.resume();
  return Object.assign(child, { ended: once(child, 'exit') });
}
