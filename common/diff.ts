import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import type { HistoryEntry } from './contracts/outcome.js';

/** Empty when nothing but line ends changed. */
export function diffOfFile(name: string, before: string, after: string): string {
  const [old = '', now = ''] = [before, after].map((text) => text.replaceAll('\r\n', '\n'));
  if (old === now) return '';
  const options = { headerOptions: FILE_HEADERS_ONLY };
  return createTwoFilesPatch(`a/${name}`, `b/${name}`, old, now, undefined, undefined, options);
}

/** What an attempt changed in the code that it built on. */
export function diffOf(history: HistoryEntry[], { basedOn, source }: HistoryEntry): string {
  return diffOfFile('solution.py', basedOn === undefined ? '' : (history[basedOn]?.source ?? ''), source);
}
