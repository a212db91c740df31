import { OUTSIDE, scan } from '../../lib/model/index.js';

const DOCSTRING = /^\s*[ru]?["']/i;
const COMMAND_LINE = /\b(argv|add_argument|parse_args)\b/;

/** Statements, each with the lines that continue it. This works on code that does not parse, too. */
function statementsOf(source: string): string[] {
  const statements: string[] = [];
  let nesting = OUTSIDE;
  let continued = false;
  for (const line of source.split('\n')) {
    statements.push(continued ? `${statements.pop()}\n${line}` : line);
    nesting = scan(line, nesting);
    continued = nesting.quote !== '' || nesting.depth > 0 || line.endsWith('\\');
  }
  return statements;
}

/**
 * The script without the bodies of its functions, so that tests are written to its intent and not to its faults.
 * What says how to call it stays: signatures, docstrings, `main`, the top level and the reading of arguments.
 */
export function outlineOf(source: string): string {
  const kept: string[] = [];
  let body: { indent: number; first: boolean } | undefined;
  for (const statement of statementsOf(source)) {
    const indent = statement.search(/\S/);
    if (body && (indent < 0 || statement[indent] === '#')) continue;
    if (body && indent > body.indent) {
      const shown = (body.first && DOCSTRING.test(statement)) || COMMAND_LINE.test(statement);
      if (shown || kept.at(-1)?.trim() !== '...') kept.push(shown ? statement : `${statement.slice(0, indent)}...`);
      body.first = false;
      continue;
    }
    if (body) kept.push('');
    body = /^\s*(async )?def (?!main\b)/.test(statement) ? { indent, first: true } : undefined;
    kept.push(statement);
  }
  return kept.join('\n');
}

export function hasDocstring(source: string): boolean {
  return statementsOf(source).some((statement) => /^\s*[ru]?("""|''')/i.test(statement));
}
