import { isObject, parseJson } from '../../common/json.js';

export interface JsonReply {
  value: Record<string, unknown>;
  /** The text around the object. */
  prose: string;
}

/** The outermost JSON objects in a reply, in order, whether they stand alone, in fences or among prose. */
export function findObjects(reply: string): JsonReply[] {
  const found: JsonReply[] = [];
  const opening = /\{\s*["}]/g;
  for (let match = opening.exec(reply); match; match = opening.exec(reply)) {
    // What lies inside a cut-off or malformed object is a part, never the answer.
    opening.lastIndex = endOfObject(reply, match.index);
    const value = parseJson(reply.slice(match.index, opening.lastIndex));
    if (!isObject(value)) continue;
    const before = reply.slice(0, match.index).replace(/```\w*\s*$/, '');
    found.push({ value, prose: (before + reply.slice(opening.lastIndex).replace(/^\s*```/, '')).trim() });
  }
  return found;
}

/** Where the braces balance. A broken object ends at the next fence, or with the text. */
function endOfObject(text: string, start: number): number {
  let depth = 0;
  let inString = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (text.startsWith('\n```', at)) return at;
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if (character === '{') depth++;
    else if (character === '}' && --depth === 0) return at + 1;
  }
  return text.length;
}
