#!/usr/bin/env node
const words = process.argv.slice(2);
const [first] = words;

if (first === 'run' || first === 'batch') {
  const { loadBundle } = await import('./load-bundle.js');
  await loadBundle().start(first);
} else {
  const [{ Command }, { COMMANDS }, { execute }] = await Promise.all([
    import('commander'),
    import('./commands.js'),
    import('./program.js'),
  ]);
  const asked = words.find((word) => Object.hasOwn(COMMANDS, word));
  const commands = Object.entries(COMMANDS).map(([name, [summary, load]]) =>
    name === asked ? load() : new Command(name).summary(summary),
  );
  await execute(await Promise.all(commands));
}

export {};
