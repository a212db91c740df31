import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Command } from 'commander';
import { optionsSchema } from '../../common/contracts/options.js';
import { validate } from '../../common/validate.js';
import { withStandardInput } from './input-files.js';
import { parseReadFlags, readOption } from './read-flags.js';

interface Flags {
  read: string[];
  maxSampleRows: string;
  json?: boolean;
}

const MAX_TOKENS = 16_000;

/** Cells may hold control characters, which a terminal would obey. */
const printable = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd');

async function profile(file: string, flags: Flags): Promise<void> {
  const { path = file } = await withStandardInput({ path: file });
  const source = { path, name: basename(path), read: parseReadFlags(flags.read, ['file']).file };
  const maxSampleRows = validate(optionsSchema.shape.maxSampleRows, Number(flags.maxSampleRows), '--max-sample-rows');
  const { profileInput } = await import('../../lib/tables/index.js');
  const scratch = await mkdtemp(join(tmpdir(), 'autocoder-profile-'));
  try {
    const problems: string[] = [];
    const { profile, context, notes, anomalies } = await profileInput(
      source,
      { scratch, maxSampleRows, maxTokens: MAX_TOKENS, forPerson: true },
      problems,
    );
    if (flags.json)
      return console.log(JSON.stringify({ file: source.name, ...profile, notes, anomalies, problems }, null, 2));
    const dialect = Object.entries(profile.dialect).flatMap(([key, value]) =>
      value ? `${key} ${JSON.stringify(value)}` : [],
    );
    const list = (title: string, items: string[]): string[] =>
      items.length > 0 ? [[title, ...items].join('\n- ')] : [];
    const parts = [
      `${source.name}: ${dialect.join(', ')}`,
      // Fences keep cells apart from instructions, which only a model needs.
      context.replace(/^(`{3,})\w*\n(.*?)\n\1$/gms, (_, _fence, text) => text.replace(/^/gm, '  ')),
      ...list('Notes:', notes),
      ...list('Anomalies:', anomalies?.map(({ message }) => message) ?? []),
      ...list('Settle these before generate, run or batch will take the file:', problems),
    ];
    console.log(printable(parts.join('\n\n')));
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

export function profileCommand(): Command {
  return new Command('profile')
    .description('show how a file is read, and what it holds')
    .argument('<file>', 'a table, or any other file')
    .addOption(readOption())
    .option('--max-sample-rows <n>', 'how many rows to show', '10')
    .option('--json', 'print one JSON value')
    .action(profile);
}
