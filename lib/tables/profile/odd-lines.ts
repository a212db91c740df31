// The lines of a log that differ in form from the rest. They are what breaks a parser, and excerpts would miss them.

const FIELDS = 12;
const MOST_FORMS = 20_000;
/** A form is odd in a field if at most this share of the lines have it. */
const RARE = 0.1;

/** Numbers and words lose their value, but words in capitals keep it: they are levels and methods. */
function formOf(field: string): string {
  if (/^\W?[A-Z]{3,8}\W?$/.test(field)) return field;
  if (field.startsWith('"')) return field.length > 3 ? '"a"' : field;
  return field
    .replace(/[\p{L}\d_]+/gu, (word) => (/^\d+$/.test(word) ? '9' : 'a'))
    .replace(/([a9]\W)\1+/g, '$1')
    .slice(0, 12);
}

function formsOf(line: string): string[] {
  const fields = line.slice(0, 1000).match(/^\s+|"[^"]*"|\[[^\]]*\]|[^\s|,;]+/g) ?? [];
  return [...Array.from({ length: FIELDS }, (_, at) => fields[at]), fields.at(-1)].map((field) => formOf(field ?? ''));
}

/** At most `most` lines in the file's order, each odd in a way of its own, and none of a form that is `shown`. */
export function oddLines(lines: string[], shown: string[], most: number): string[] {
  const groups = new Map<string, { forms: string[]; line: string; at: number }>();
  const tallies = Array.from({ length: FIELDS + 1 }, () => new Map<string, number>());
  const filled = lines.filter((line) => line.trim());
  for (const [at, line] of filled.entries()) {
    const forms = formsOf(line);
    for (const [field, form] of forms.entries()) tallies[field]?.set(form, (tallies[field].get(form) ?? 0) + 1);
    const key = forms.join('\n');
    if (groups.size < MOST_FORMS && !groups.has(key)) groups.set(key, { forms, line, at });
  }
  const rare = Math.max(1, RARE * filled.length);
  // In a field of free text every form is rare, and none is odd.
  const regular = tallies.map(
    (tally) => [...tally.values()].reduce((sum, n) => sum + (n > rare ? n : 0), 0) >= 0.7 * filled.length,
  );
  const oddities = (forms: string[]): string[] =>
    forms.flatMap((form, field) =>
      regular[field] && (tallies[field]?.get(form) ?? 0) <= rare ? `${field} ${form}` : [],
    );
  const seen = new Set(shown.flatMap((line) => oddities(formsOf(line))));
  let left = [...groups.values()].map((group) => ({ ...group, odd: oddities(group.forms) }));
  const chosen: typeof left = [];
  while (chosen.length < most) {
    left = left
      .map((group) => ({ ...group, odd: group.odd.filter((oddity) => !seen.has(oddity)) }))
      .filter(({ odd }) => odd.length > 0)
      // The oddest and the least odd take turns, so that one stack trace does not fill the list.
      .sort((a, b) => (chosen.length % 2 ? 1 : -1) * (a.odd.length - b.odd.length));
    const [next] = left;
    if (!next) break;
    chosen.push(next);
    for (const oddity of next.odd) seen.add(oddity);
  }
  return chosen.sort((a, b) => a.at - b.at).map(({ line }) => line);
}
