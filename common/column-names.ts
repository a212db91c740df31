// When two names of columns are one, and how near they are if not.

/** `="00123"` and `'00123` are how exports keep a spreadsheet from changing a cell. */
export function unwrap(cell: string): string {
  const first = cell.charCodeAt(0);
  if (first === 39) return /^'[-+]?\d[\d.,]{2,}$/.test(cell) ? cell.slice(1) : cell;
  if (first !== 61) return cell;
  const match = /^=(?:"((?:[^"]|"")*)"|T?\("((?:[^"]|"")*)"\))$/.exec(cell);
  return match ? (match[1] ?? match[2] ?? '').replaceAll('""', '"').trim() : cell;
}

/** Equal for names that differ only in case, spacing or invisible characters. */
export function nameKey(name: string): string {
  // Every file's names come here several times, and most are plain.
  if (/^[A-Za-z0-9][\w ]*$/.test(name)) return name.toLowerCase().replace(/[_ ]/g, '');
  const key = unwrap(name)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\p{Cf}\p{Cc}]|(?<=\p{L})-(?=\p{L})/gu, '');
  return key || name;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    row = next;
  }
  return row[b.length] ?? 0;
}

/** From 0, for names that match, to 1. */
export function nameDistance(a: string, b: string): number {
  const [x, y] = [nameKey(a).slice(0, 100), nameKey(b).slice(0, 100)];
  const related = x.includes(y) || y.includes(x);
  return (editDistance(x, y) / Math.max(x.length, y.length)) * (related ? 0.5 : 1);
}

export function nearestName(name: string, candidates: string[]): string | undefined {
  const distances = candidates.map((candidate) => nameDistance(name, candidate));
  return candidates[distances.indexOf(Math.min(...distances))];
}
