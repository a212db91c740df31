import { readFile } from 'node:fs/promises';
import { Command } from 'commander';
import { AutoCoderError, messageOf } from '../../common/errors.js';
import { unreadable } from '../../common/files.js';
import { signInput } from '../../workers/codecs/signature.js';
import { ClientContext } from '../context.js';
import { printJson } from './output.js';

async function sign(id: string, file: string): Promise<void> {
  const text = await readFile(file, 'utf8').catch((error: unknown) =>
    Promise.reject(unreadable('The input', file, error)),
  );
  let input: unknown;
  try {
    input = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new AutoCoderError('bad_input', `${file} is not JSON: ${messageOf(error)}.`);
  }
  const context = new ClientContext();
  // The key is made when the server first starts.
  if (context.isEmbedded) await context.client();
  printJson(context.isEmbedded ? signInput(context.settings, id, input) : input);
}

export function signCommand(): Command {
  return new Command('sign')
    .description("print a workflow's input as the Web UI must be given it")
    .argument('<id>', 'the workflow id that you will type')
    .argument('<file>', 'the input, as JSON')
    .action(sign);
}
