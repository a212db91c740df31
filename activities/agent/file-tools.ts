import { count } from '../../common/text.js';
import type { Arguments } from './tools.js';
import { OUTPUT_CHARACTERS } from './transcript.js';
import { contentOf, type Files, resolvePath, ToolError, withFile } from './workspace.js';

export interface Effect {
  /** What the agent reads. */
  output: string;
  /** One line for people. */
  detail: string;
  failed?: boolean;
  files?: Files;
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function read(files: Files, { file_path, offset, limit }: Arguments<'Read'>): Effect {
  const lines = linesOf(contentOf(files, resolvePath(file_path)));
  const start = Math.max(0, Math.floor(offset ?? 1) - 1);
  let room = OUTPUT_CHARACTERS - 100;
  const shown = lines.slice(start, limit && limit > 0 ? start + limit : undefined).filter((text, index) => {
    room -= text.length;
    return room >= 0 || index === 0;
  });
  const end = start + shown.length;
  const more = end < lines.length ? `[${count(lines.length - end, 'more line')}. Go on with offset ${end + 1}.]` : '';
  const output = shown.join('') + more || `The file has ${count(lines.length, 'line')}.`;
  return { output, detail: count(shown.length, 'line') };
}

export function write(files: Files, { file_path, content }: Arguments<'Write'>): Effect {
  const path = resolvePath(file_path);
  const detail = count(linesOf(content).length, 'line');
  return { files: withFile(files, path, content), output: `Wrote ${detail} to ${path}.`, detail };
}

export function edit(files: Files, { file_path, old_string, new_string, replace_all }: Arguments<'Edit'>): Effect {
  const path = resolvePath(file_path);
  const content = contentOf(files, path);
  if (!old_string) throw new ToolError('old_string is empty. To write a whole file, use Write.');
  const parts = content.split(old_string);
  const found = parts.length - 1;
  if (found === 0) throw new ToolError(`old_string is not in ${path}. Read the file, and copy the text exactly.`);
  if (found > 1 && !replace_all)
    throw new ToolError(`old_string occurs ${found} times in ${path}. Give more of its context, or set replace_all.`);
  const detail = count(found, 'replacement');
  return { files: withFile(files, path, parts.join(new_string)), output: `Made ${detail} in ${path}.`, detail };
}
