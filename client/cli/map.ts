import { Command } from 'commander';
import { type Mapping, mappingsOf } from '../../common/contracts/tables.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { AutoCoderError } from '../../common/errors.js';
import { loadTask, updateTask } from '../../lib/saved-task/index.js';
import { ClientContext } from '../context.js';
import { type MappingChange, withMappings } from '../mappings.js';
import { repeatable } from './flags.js';
import { columns, type JsonFlag, plain, print, warn } from './output.js';

interface Flags extends JsonFlag {
  column?: string;
  remove?: string[];
}

/** Either side may hold an `=`, so the pair is cut at the first one that leaves a mapping which the task can take. */
function changeOf(task: TaskDefinition, pair: string, column?: string): MappingChange {
  const cuts = [...pair.matchAll(/(?<!^)=/g)].map(
    ({ index }): MappingChange => [pair.slice(0, index), pair.slice(index + 1)],
  );
  const last = cuts.pop();
  if (!last) throw new AutoCoderError('bad_input', `Expected FROM=TO, as in Preis=price, but got "${pair}".`);
  const fits = (change: MappingChange): boolean => {
    try {
      return Boolean(withMappings(task, [change], column));
    } catch (error) {
      if (error instanceof AutoCoderError) return false;
      throw error;
    }
  };
  return cuts.find(fits) ?? last;
}

function changed(task: TaskDefinition, pairs: string[], { column, remove = [] }: Flags): TaskDefinition {
  const added = pairs.map((pair) => changeOf(task, pair, column));
  const twice = added.find(([from, to]) => added.some((other) => other[0] === from && other[1] !== to));
  if (twice) throw new AutoCoderError('bad_input', `"${twice[0]}" is given two meanings. Keep one of them.`);
  return withMappings(task, [...remove.map((from): MappingChange => [from, null]), ...added], column);
}

function describe(folder: string, mappings: Mapping[]): string {
  if (mappings.length === 0) return `${folder} has no mappings.`;
  const rows = mappings.map(({ from, to, column }) => [
    column === undefined ? '  column' : `  value of ${column}`,
    `${JSON.stringify(from)} is read as ${to ? JSON.stringify(to) : 'blank'}`,
  ]);
  return plain(`The mappings of ${folder}:\n${columns(rows)}`);
}

async function map(folder: string, pairs: string[], flags: Flags): Promise<void> {
  const store = await new ClientContext().store();
  const changes = pairs.length > 0 || (flags.remove ?? []).length > 0;
  const task = changes
    ? await updateTask(store, folder, (saved) => changed(saved, pairs, flags))
    : (await loadTask(store, folder)).definition;
  const mappings = mappingsOf(task);
  if (task.privacy && flags.column !== undefined && pairs.length > 0)
    warn('The task is private. These values now stand in its task.json as you typed them. No model is shown them.');
  const next = '\nRun the batch again to take this up. For a schedule, run: autocoder schedule update NAME';
  const redone =
    flags.column === undefined
      ? ''
      : '\nEvery file is then done again, and the results of archived files are outdated.';
  print(flags, { folder, mappings }, () => describe(folder, mappings) + (changes ? next + redone : ''));
}

export function mapCommand(): Command {
  return new Command('map')
    .description("remember other names for a task's columns, or for the values of one; with no pairs, list them")
    .argument('<dir>', 'the saved task')
    .argument('[pairs...]', "each FROM=TO: a file's name or value, and the task's")
    .option('--column <name>', 'map the values of this column')
    .addOption(repeatable('--remove <FROM>', 'undo a mapping'))
    .action(map);
}
