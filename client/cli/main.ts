#!/usr/bin/env node
const words = process.argv.slice(2);
const [first] = words;

if (first === 'run' || first === 'batch') {
  const { loadBundle } = await import('./load-bundle.js');
  await loadBundle().start(first, words.slice(1));
} else {
  const [{ COMMANDS }, { execute }] = await Promise.all([import('./commands.js'), import('./program.js')]);
  const asked = words.find((word): word is keyof typeof COMMANDS => Object.hasOwn(COMMANDS, word));
  await execute(asked && (await COMMANDS[asked]()));
}

export {};
