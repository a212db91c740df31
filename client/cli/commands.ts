import type { Command } from 'commander';

/** Each command's line in `--help`, and its code. Only the command that was asked for is loaded. */
export const COMMANDS: Record<string, [summary: string, load: () => Promise<Command>]> = {
  generate: ['write and check a task', async () => (await import('./generate.js')).generateCommand()],
  run: ['run a saved task, with no model call', async () => (await import('./run.js')).runCommand()],
  check: ['test a saved task again, with no model call', async () => (await import('./check.js')).checkCommand()],
  refine: ['have the model change a saved task', async () => (await import('./refine.js')).refineCommand()],
  batch: ['run a saved task, or a prompt, on many files', async () => (await import('./batch.js')).batchCommand()],
  schedule: ['create and manage scheduled batches', async () => (await import('./schedule.js')).scheduleCommand()],
  accept: [
    "take files as ordinary, and widen a task's baseline",
    async () => (await import('./accept.js')).acceptCommand(),
  ],
  map: ['remember other names for columns or values', async () => (await import('./map.js')).mapCommand()],
  debug: [
    "reproduce a Python script's failure, and find the smallest fix",
    async () => (await import('./debug.js')).debugCommand(),
  ],
  profile: ['show how a file is read', async () => (await import('./profile.js')).profileCommand()],
  list: ['list open and past runs', async () => (await import('./list.js')).listCommand()],
  show: ["show a run, with each attempt's diff", async () => (await import('./show.js')).showCommand()],
  answer: ['answer an interactive run', async () => (await import('./answer.js')).answerCommand()],
  cancel: ['cancel a run, and end its processes', async () => (await import('./cancel.js')).cancelCommand()],
  dev: [
    'keep the embedded server up, and serve schedules and the Web UI',
    async () => (await import('./dev.js')).devCommand(),
  ],
  sign: ['print an input for a run that starts in the Web UI', async () => (await import('./sign.js')).signCommand()],
  stop: ['stop the embedded server and its workers', async () => (await import('./stop.js')).stopCommand()],
  worker: [
    'serve the task queue, within what its settings allow',
    async () => (await import('./worker.js')).workerCommand(),
  ],
  doctor: ['check each part, and say how to mend it', async () => (await import('./doctor.js')).doctorCommand()],
  prune: ['free old environments, caches and stored files', async () => (await import('./prune.js')).pruneCommand()],
};
