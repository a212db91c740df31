import type { Command } from 'commander';
import type { SUMMARIES } from './summaries.js';

/** Only the command that was asked for is loaded. */
export const COMMANDS: Record<keyof typeof SUMMARIES, () => Promise<Command>> = {
  generate: async () => (await import('./generate.js')).generateCommand(),
  run: async () => (await import('./run.js')).runCommand(),
  check: async () => (await import('./check.js')).checkCommand(),
  refine: async () => (await import('./refine.js')).refineCommand(),
  batch: async () => (await import('./batch.js')).batchCommand(),
  schedule: async () => (await import('./schedule.js')).scheduleCommand(),
  accept: async () => (await import('./accept.js')).acceptCommand(),
  map: async () => (await import('./map.js')).mapCommand(),
  debug: async () => (await import('./debug.js')).debugCommand(),
  profile: async () => (await import('./profile.js')).profileCommand(),
  list: async () => (await import('./list.js')).listCommand(),
  show: async () => (await import('./show.js')).showCommand(),
  answer: async () => (await import('./answer.js')).answerCommand(),
  cancel: async () => (await import('./cancel.js')).cancelCommand(),
  dev: async () => (await import('./dev.js')).devCommand(),
  sign: async () => (await import('./sign.js')).signCommand(),
  stop: async () => (await import('./stop.js')).stopCommand(),
  worker: async () => (await import('./worker.js')).workerCommand(),
  doctor: async () => (await import('./doctor.js')).doctorCommand(),
  prune: async () => (await import('./prune.js')).pruneCommand(),
};
