// Enough of Python's syntax to tell it from prose, a line at a time.

/** Where a line ends: inside which triple quotes, and how many brackets deep. */
export interface Nesting {
  quote: string;
  depth: number;
}

export const OUTSIDE: Nesting = { quote: '', depth: 0 };

const STATEMENTS = [
  /^(import|assert) \S/,
  /^from [\w.]+ import [\w(*]/,
  /^(async )?def \w+ *[([]/,
  /^class \w+ *[(:[]/,
  /^[A-Za-z_][\w.]*(\[.*\])?(, *\w+)*(: [\w.[\]|, ]+)? *[-+*/|]?= *\S/,
  /^[A-Za-z_][\w.]*\(/,
];
const KEYWORD =
  /\b(and|as|assert|async|await|class|def|del|elif|else|except|finally|for|from|global|if|import|in|is|lambda|not|or|raise|try|while|with)\b|^(match|type)\b/g;
const STRING_OR_COMMENT = /("""|''').*|\b[rbfu]{1,2}(?=["'])|"(\\.|[^"\\])*"|'(\\.|[^'\\])*'|#.*/gi;
/** Two words in a row, a list item, Markdown, the end of a sentence, or a heading such as "Output:". */
const PROSE = /\p{L}[\w)]* +\p{L}|^([-*>|] |\d+[.)] |\*\*|---)|[`'?。]|[\p{L})][.!] *$|^\p{L}+: *$/u;

/** Whether an unindented line starts an import, a definition, an assignment or a call. */
export function isStatement(line: string): boolean {
  return STATEMENTS.some((pattern) => pattern.test(line)) && !isProse(line);
}

/** Whether an unindented line cannot be Python. */
export function isProse(line: string): boolean {
  return /^\S/.test(line) && PROSE.test(line.replace(STRING_OR_COMMENT, '""').replace(KEYWORD, '+'));
}

export function scan(line: string, { quote, depth }: Nesting): Nesting {
  for (const [token] of line.matchAll(/\\.|"""|'''|["'#()[\]{}]/g)) {
    if (quote) quote = token === quote || (quote.length === 1 && token[0] === quote) ? '' : quote;
    else if (token === '#') break;
    else if (/^["']/.test(token)) quote = token;
    else if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth = Math.max(0, depth - 1);
  }
  return { quote: quote.length === 3 ? quote : '', depth };
}
