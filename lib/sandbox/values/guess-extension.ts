import { isUtf8 } from 'node:buffer';
import { parseJson } from '../../../common/json.js';

/** An extension such as `.csv` for a file that starts with `head`, or none. `whole` says that there is no more. */
export async function guessExtension(head: Buffer, whole: boolean): Promise<string> {
  // The cut may split a character.
  const readable =
    !head.includes(0) &&
    [0, 1, 2, 3].some((cut) => (cut === 0 || !whole) && isUtf8(head.subarray(0, head.length - cut)));
  const text = readable ? head.toString().trimStart() : '';
  if (readable && !/^(%PDF-|%!PS|\{\\rtf|BEGIN:V)/.test(text)) return `.${textExtension(text, whole)}`;
  const { fileTypeFromBuffer } = await import('file-type');
  const found = await fileTypeFromBuffer(head).catch(() => undefined);
  return found ? `.${found.ext}` : '';
}

function textExtension(text: string, whole: boolean): string {
  if (text.startsWith('<')) {
    const tag = /<(?![?!])([\w:]+)/.exec(text)?.[1]?.toLowerCase() ?? '';
    if (tag === 'svg') return 'svg';
    if (/^<!doctype html/i.test(text) || /^(html|head|body|meta|div|table|h1|p|style|script)$/.test(tag)) return 'html';
    if (tag) return 'xml';
  }
  const lines = (whole ? text.trimEnd() : text.slice(0, text.lastIndexOf('\n'))).split('\n');
  if (/^[[{]/.test(text)) {
    if (whole && isJson(text)) return 'json';
    if (lines.length > 1 && lines.slice(0, 20).every(isJson)) return 'jsonl';
    if (!whole && /^(\{\s*"|\[\s*([[{"]|-?[\d.]+\s*,))/.test(text)) return 'json';
  }
  // Quoted cells may hold delimiters and line breaks. After a cut, the last one may still be open.
  const rows = lines
    .join('\n')
    .replace(/"[^"]*"/g, '')
    .replace(/\n[^\n"]*"[^"]*$/, '')
    .split('\n');
  for (const [delimiter, extension] of [
    [',', 'csv'],
    ['\t', 'tsv'],
    [';', 'csv'],
  ] as const) {
    const widths = new Set(rows.map((row) => row.split(delimiter).length));
    const prose = rows.length === 1 && rows[0]?.includes(`${delimiter} `);
    if (widths.size === 1 && !widths.has(1) && !prose) return extension;
  }
  return 'txt';
}

function isJson(text: string): boolean {
  return parseJson(text) !== undefined;
}
