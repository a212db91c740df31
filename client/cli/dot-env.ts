import { readFileSync, statSync } from 'node:fs';
import { parseEnv } from 'node:util';

/** Reads `.env` from the current folder. Variables that are already set win. */
export function loadDotEnv(): void {
  // A folder named .env is usually a Python environment.
  if (!statSync('.env', { throwIfNoEntry: false })?.isFile()) return;
  const bytes = readFileSync('.env');
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
  for (const [name, value] of Object.entries(parseEnv(text))) process.env[name] ??= value;
}
