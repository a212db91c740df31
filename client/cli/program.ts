import { Command, CommanderError } from 'commander';
import { explainDiskFault } from '../../common/disk.js';
import { AutoCoderError, hasCode, messageOf, TransientError } from '../../common/errors.js';
import { readSettings } from '../../common/settings.js';
import { VERSION } from '../../common/version.js';
import { loadDotEnv } from './dot-env.js';
import { printJson, warn } from './output.js';
import { SUMMARIES } from './summaries.js';

/** Every command throws instead of exiting, and every leaf takes --json. */
function prepare(command: Command): Command {
  command.exitOverride().showHelpAfterError('Add --help for usage.');
  for (const child of command.commands) prepare(child);
  const needsJson = command.commands.length === 0 && !command.options.some(({ long }) => long === '--json');
  return needsJson ? command.option('--json', 'print one JSON value on stdout') : command;
}

/** The failures that users can mend, as ours. Any other is a bug, and keeps its stack. */
function expected(error: unknown): unknown {
  if (error instanceof TransientError) return new AutoCoderError(error.code, error.message);
  // The message of a failed system call names its file.
  if (error instanceof Error && 'syscall' in error) return new AutoCoderError('setup', error.message);
  const call = [error, (error as Error | undefined)?.cause].find(
    (layer) => layer instanceof Error && 'details' in layer && 'metadata' in layer,
  );
  if (!call) return error;
  return new AutoCoderError('setup', `A call to Temporal failed: ${messageOf(call)}. Run \`autocoder doctor\`.`);
}

function fail(error: unknown): number {
  if (error instanceof CommanderError && error.exitCode === 0) return 0;
  const code =
    error instanceof AutoCoderError ? error.code : error instanceof CommanderError ? 'bad_input' : 'internal';
  if (process.argv.includes('--json')) printJson({ success: false, code, error: messageOf(error) });
  // Commander has printed its own message.
  if (error instanceof AutoCoderError) console.error(`autocoder: ${error.message}`);
  else if (!(error instanceof CommanderError)) console.error(error);
  return code === 'bad_input' ? 2 : code === 'cancelled' && process.exitCode === 130 ? 130 : 1;
}

/** Parses the command line, runs the command that it asks for, and sets the exit code. */
export async function execute(asked?: Command): Promise<void> {
  const program = new Command('autocoder')
    .version(VERSION)
    .description('Describe a data job in words, and get a tested Python task.');
  for (const [name, summary] of Object.entries(SUMMARIES)) {
    const command = asked?.name() === name ? asked : new Command(name);
    program.addCommand(command.summary(summary).description(command.description() || summary));
  }
  process.removeAllListeners('warning').on('warning', ({ name, message }) => name === 'AutoCoder' && warn(message));
  process.stdout.on('error', (error) => process.exit(hasCode(error, 'EPIPE') ? 0 : 1));
  try {
    loadDotEnv();
    await prepare(program).parseAsync();
  } catch (error) {
    process.exitCode = fail(expected(explainDiskFault(error, readSettings())));
  }
}
