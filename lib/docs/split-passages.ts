import type { DocPage } from './page.js';

export interface Passage {
  page: DocPage;
  /** The nearest heading above it. */
  heading: string;
  text: string;
}

const FENCE = /^\s*(`{3,}|~{3,})/;
const HEADING = /^#{1,6} +(.+)/;

/** Splits at headings, then between paragraphs. A code block stays whole unless it is longer than `size` by itself. */
export function splitPassages(page: DocPage, size: number): Passage[] {
  const passages: Passage[] = [];
  let heading = '';
  // In source files, `#` starts a comment.
  const hasHeadings = !/\.(pyi?|ya?ml|toml)$/.test(page.source);
  for (const block of blocksOf(page.text, hasHeadings).flatMap((text) => cut(text, size))) {
    const title = hasHeadings ? HEADING.exec(block)?.[1] : undefined;
    const last = passages.at(-1);
    heading = title?.slice(0, 200) ?? heading;
    if (last && !title && last.text.length + block.length <= size) last.text += `\n\n${block}`;
    else passages.push({ page, heading, text: block });
  }
  return passages;
}

function blocksOf(text: string, hasHeadings: boolean): string[] {
  const blocks: string[][] = [[]];
  let open = '';
  for (const line of text.split('\n')) {
    const marker = FENCE.exec(line)?.[1] ?? '';
    const isBreak = !open && !line.trim();
    if (isBreak || (!open && (marker || (hasHeadings && HEADING.test(line))))) blocks.push([]);
    if (!isBreak) blocks.at(-1)?.push(line);
    if (!open) open = marker;
    else if (marker.startsWith(open) && line.trim() === marker) open = '';
  }
  return blocks.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
}

/** Cuts a long block at line ends, or else at spaces. Each piece of a code block gets its fences. */
function cut(block: string, size: number): string[] {
  if (block.length <= size) return [block];
  const [, opening, marker, code] = /^\s*((`{3,}|~{3,}).*)\n([\s\S]*)\n\s*\2\s*$/.exec(block) ?? [];
  const pieces = (code ?? block).match(new RegExp(`.{1,${size}}(\n|$)|.{1,${size}} |.{1,${size}}`, 'gsu')) ?? [];
  return pieces.map((piece) => (opening ? `${opening}\n${piece.trimEnd()}\n${marker}` : piece.trimEnd()));
}
