import { readFileSync } from 'node:fs';
import { describeSample, readInput } from '../../../lib/tables/index.js';
import { scratch } from '../../support/scratch.js';

/** Readers for made-up files. Call it at the top of a test file. */
export function intake() {
  const files = scratch();
  const source = (content, { name = 'sales.csv', read = undefined }) => ({
    path: files.file('blob', content),
    name,
    read,
    input: 'sales',
  });

  async function read(content, options = {}) {
    const given = source(content, options);
    const input = await readInput(given, { scratch: files.root, contract: options.contract });
    return {
      ...input,
      text: readFileSync(input.path, 'utf8'),
      said: input.notes.join('\n'),
      rewritten: input.path !== given.path,
      types: input.table?.columns.map((column) => column.type),
    };
  }

  const sample = (content, options = {}) =>
    describeSample(source(content, options), {
      scratch: files.root,
      maxSampleRows: 100,
      privacy: false,
      maxTokens: 8000,
      ...options,
    });

  /** The message with which a file is refused. */
  const refusal = (content, options = {}) =>
    read(content, options).then(
      ({ text }) => Promise.reject(new Error(`The file was accepted, as ${text.slice(0, 200)}`)),
      (error) => (error.code === 'bad_input' ? error.message : Promise.reject(error)),
    );

  return { files, read, sample, refusal };
}

export const program = (name: string) => readFileSync(new URL(`programs/${name}`, import.meta.url), 'utf8');
