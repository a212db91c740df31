import { fence } from '../../common/text.js';
import type { PageContent } from './page.js';

/** The text of a page or file. `type` is its Content-Type, if it has one. Undefined when it is not text. */
export async function readPage(bytes: Uint8Array, name: string, type = ''): Promise<PageContent | undefined> {
  const text = decode(bytes, type).replace(/\r\n?/g, '\n');
  if (text.includes('\0') || text.startsWith('%PDF-')) return undefined;
  if (type ? /html/i.test(type) : /\.x?html?$/i.test(name) || /^\s*<(!doctype html|html)/i.test(text)) {
    return (await import('./extract-html.js')).extractHtml(text);
  }
  const plain = (name.endsWith('.ipynb') && notebookText(text)) || text;
  const links = [...plain.matchAll(/\]\(([^\s()]+)\)/g)].map(([, link = '']) => link);
  return { title: /^# +(.+)/.exec(plain.trimStart())?.[1] ?? '', text: plain.trim(), links };
}

function decode(bytes: Uint8Array, type: string): string {
  const start = Buffer.from(bytes.subarray(0, 1024)).toString('latin1');
  const labels = [
    { '\xff\xfe': 'utf-16le', '\xfe\xff': 'utf-16be' }[start.slice(0, 2)],
    /charset=["']?([\w-]+)/i.exec(type)?.[1],
    /<meta[^>]+charset=["']?([\w-]+)/i.exec(start)?.[1],
    'utf-8',
  ];
  for (const label of labels.filter(Boolean)) {
    try {
      // As a stream, so that a page cut off inside a character still decodes.
      return new TextDecoder(label, { fatal: true }).decode(bytes, { stream: true });
    } catch {
      // The label is unknown or wrong: try the next.
    }
  }
  return new TextDecoder('windows-1252').decode(bytes, { stream: true });
}

/** A notebook's cells, without their outputs, which are mostly encoded images. */
function notebookText(json: string): string | undefined {
  try {
    const { cells } = JSON.parse(json) as { cells: { cell_type: string; source: string | string[] }[] };
    const texts = cells.map(({ cell_type, source }) => {
      const text = [source].flat().join('');
      return cell_type === 'code' ? fence(text, 'python') : text;
    });
    return texts.join('\n\n');
  } catch {
    return undefined;
  }
}
