import { Command } from 'commander';
import type { Answer } from '../../common/contracts/answer.js';
import { AutoCoderError } from '../../common/errors.js';
import { AutoCoder } from '../auto-coder.js';
import { readSource } from '../generate/request.js';
import { converse } from './converse.js';
import { type JsonFlag, print } from './output.js';

interface Flags extends JsonFlag {
  approve?: true;
  reject?: string;
  tests?: string;
}

async function answer(id: string, text: string | undefined, flags: Flags): Promise<void> {
  const { approve, reject } = flags;
  const tests = flags.tests && (await readSource('--tests', flags.tests));
  const given = Object.entries({ text, approve, reject, tests }).filter(([, value]) => value !== undefined);
  if (given.length > 1 || (given.length === 0 && !process.stdin.isTTY)) {
    throw new AutoCoderError(
      'bad_input',
      'Give one of: the answer in words, --approve, --reject FEEDBACK, --tests FILE.',
    );
  }
  const handle = await new AutoCoder().attach(id);
  if (given.length === 1) await handle.answer(Object.fromEntries(given) as Answer);
  else {
    const { pending } = await handle.state();
    if (!pending) throw new AutoCoderError('bad_input', 'This run is not waiting for an answer.');
    await converse(handle, pending, new AbortController().signal);
  }
  print(flags, { id: handle.id, answered: true }, () => `Answered. Follow it with: autocoder show ${handle.id}`);
}

export function answerCommand(): Command {
  return new Command('answer')
    .argument('<id>')
    .argument('[text]', "the answer to the model's question")
    .option('--approve', 'accept the task')
    .option('--reject <feedback>', 'say what should change')
    .option('--tests <file>', 'replace the generated tests with these')
    .action(answer);
}
