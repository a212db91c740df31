// Finds the Python file in a reply. Whether it compiles is for the critic to say.
import { isProse, isStatement, OUTSIDE, scan } from './python-lines.js';

export interface PythonReply {
  source: string;
  /** The text around the code. */
  prose: string;
  /** Whether a closing fence shows that the code is whole. */
  closed: boolean;
}

/** The code is the lines from `start` up to `end`. The fences lie just outside. */
interface Block {
  language: string;
  start: number;
  end: number;
  source: string;
}

const PYTHON = /^(python|py)[\d.]*$/;
const OPENING = /^( *)(`{3,}|~{3,})\s*([^\s`]*)[^`]*$/;
/** "Here it is: ```python" */
const OPENING_AFTER_PROSE = /^()[^`]+(`{3,})(python3?|py)\s*$/i;

export function parsePython(reply: string, wantsTests: boolean): PythonReply | undefined {
  const lines = reply.split(/\r?\n/);
  const unfenced = findUnfenced(lines);
  // Fences inside the strings of a bare file are not fences.
  if (unfenced?.prose === '') return unfenced;
  const blocks = findBlocks(lines);
  const block = choose(blocks, wantsTests);
  if (!block) return unfenced;
  const lead = (lines[block.start - 1] ?? '').replace(/(```|~~~).*/, '');
  const prose = [...lines.slice(0, block.start - 1), lead, ...lines.slice(block.end + 1)].join('\n').trim();
  return { source: block.source, prose, closed: blocks.every(({ end }) => end < lines.length) };
}

function findBlocks(lines: string[]): Block[] {
  const blocks: Block[] = [];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const [, indent = '', marker, label = ''] = OPENING.exec(line) ?? OPENING_AFTER_PROSE.exec(line) ?? [];
    if (!marker) continue;
    const language = label.toLowerCase().replace(/:.*|^.*\.(?=py$)/, '');
    const start = at + 1;
    const closing = new RegExp(`^ {0,${indent.length + 3}}${marker}${marker[0]}*\\s*$`);
    const end = findEnd(lines, start, closing, !language || PYTHON.test(language));
    const margin = new RegExp(`^ {0,${indent.length}}`);
    const body = lines.slice(start, end).map((text) => text.replace(margin, ''));
    // A last fence may hang on the last line of code.
    const source = end < lines.length ? body.join('\n') : body.join('\n').replace(/```\s*$/, '');
    blocks.push({ language, start, end, source: asFile(source) });
    at = end;
  }
  return blocks;
}

/** The first closing fence outside a string. When a string never ends, the first of all. */
function findEnd(lines: string[], start: number, closing: RegExp, mayBePython: boolean): number {
  let nesting = OUTSIDE;
  let first: number | undefined;
  for (let at = start; at < lines.length; at++) {
    const line = lines[at] ?? '';
    if (closing.test(line)) {
      if (!nesting.quote) return at;
      first ??= at;
    }
    if (mayBePython) nesting = scan(line, nesting);
  }
  return nesting.quote ? (first ?? lines.length) : lines.length;
}

/** Replies also quote old lines, show usage and add tests. The file is the last block of about full length. */
function choose(blocks: Block[], wantsTests: boolean): Block | undefined {
  const isCode = ({ language, source }: Block): boolean =>
    PYTHON.test(language) ? source.trim() !== '' : !language && source.split('\n').some(isStatement);
  const code = blocks.filter(isCode);
  const fitting = code.filter(({ source }) => /^\s*def test_/m.test(source) === wantsTests);
  const pool = prefer(fitting.length > 0 ? fitting : code, ({ source }) => /^(async )?(def|class) /m.test(source));
  const longest = Math.max(...pool.map(({ source }) => source.length));
  return pool.findLast(({ source }) => source.length >= longest * 0.6);
}

function prefer(blocks: Block[], test: (block: Block) => boolean): Block[] {
  return blocks.some(test) ? blocks.filter(test) : blocks;
}

/** Code with no fence: one unbroken run of lines that read as Python, with prose at most before and after it. */
function findUnfenced(lines: string[]): PythonReply | undefined {
  const start = lines.findIndex(
    (line) => isStatement(line) || /^(#|@\w|r?("""|''')|try:|(if|for|while|with) .*:$)/.test(line),
  );
  if (start < 0 || lines.slice(0, start).some((line) => OPENING.test(line))) return undefined;
  let nesting = OUTSIDE;
  let end = start;
  for (; end < lines.length; end++) {
    const line = lines[end] ?? '';
    if (!nesting.quote && (OPENING.test(line) || (nesting.depth === 0 && isProse(line)))) break;
    nesting = scan(line, nesting);
  }
  const code = lines.slice(start, end);
  const after = lines.slice(end);
  const prose = [...lines.slice(0, start), ...after].join('\n').trim();
  // Among prose, a formula or the name of a function is not yet a program.
  const isProgram = (line: string): boolean =>
    isStatement(line) && (!prose || /^(import|from|def|class|async) /.test(line));
  if (!code.some((line) => isProgram(line.trimStart())) || after.some(isStatement)) return undefined;
  return { source: asFile(code.join('\n')), prose, closed: false };
}

function asFile(source: string): string {
  return `${source.replace(/^\s*\n/, '').trimEnd()}\n`;
}
