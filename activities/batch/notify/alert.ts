// The JSON that is posted: a `text` for chat, and the same for programs.
import { createHash } from 'node:crypto';
import type { Counts } from '../../../common/contracts/batch.js';
import { count } from '../../../common/text.js';
import type { Problem } from './problems.js';

const GROUPS = { kept: 50, inText: 10 };
const FILES = { kept: 20, inText: 5 };
const MESSAGE_CHARACTERS = 700;
/** The gravest first. */
const TITLES: Record<Problem['kind'], string> = {
  runFailed: 'The run failed',
  noFile: 'Overdue',
  anomaly: 'Anomaly',
  drifted: 'Drift',
  failed: 'Failed',
  unconfirmed: 'New code',
  table: 'Combined table',
};

/** The problems of one cause. The message is that of the first file. */
interface Group extends Pick<Problem, 'kind' | 'column' | 'message'> {
  count: number;
  files: string[];
}

export interface Subject {
  task: string;
  schedule?: string;
  workflowId: string;
  out: string;
  /** Of the folder's results. A run that failed has none. */
  counts?: Counts;
}

function shortened(text: string): string {
  const letters = [
    ...text.slice(0, 2 * MESSAGE_CHARACTERS + 2).replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' '),
  ];
  return letters.length > MESSAGE_CHARACTERS ? `${letters.slice(0, MESSAGE_CHARACTERS).join('')}…` : letters.join('');
}

/** A cell must not become a mention, as `<!channel>` would, or a link with a false label. */
function forChat(text: string): string {
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return escaped.replaceAll('](', '] (');
}

function lineOf({ kind, files, count: total, message }: Group): string {
  const named = files.slice(0, FILES.inText).map(shortened);
  const more = total > named.length ? ` and ${total - named.length} more` : '';
  return `- ${TITLES[kind]}${named.length > 0 ? `, ${named.join(', ')}${more}` : ''}: ${message}`;
}

/** Gathers problems one at a time, and stays small however many there are. */
export class Alert {
  size = 0;
  private readonly groups = new Map<string, Group>();
  private readonly ids = createHash('sha256');

  constructor(private readonly privacy: boolean) {}

  add({ id, kind, file, column, group: own, message, withoutCells }: Problem): void {
    this.size++;
    this.ids.update(id);
    const key = `${kind} ${this.privacy ? withoutCells : own}`;
    let group = this.groups.get(key);
    if (!group && file && this.groups.size >= GROUPS.kept) return;
    group ??= { kind, column, message: shortened(this.privacy ? withoutCells : message), count: 0, files: [] };
    this.groups.set(key, group);
    if (group.count++ < FILES.kept && file) group.files.push(file);
  }

  body(subject: Subject): object {
    const kinds = Object.keys(TITLES);
    const problems = [...this.groups.values()].sort((a, b) => kinds.indexOf(a.kind) - kinds.indexOf(b.kind));
    const shown = problems.slice(0, GROUPS.inText);
    const more = this.size - shown.reduce((sum, group) => sum + group.count, 0);
    const { task, schedule, out, counts } = subject;
    const text = [
      `AutoCoder: ${task}${schedule ? ` (schedule ${schedule})` : ''} has ${count(this.size, 'new problem')}.`,
      [...shown.map(lineOf), ...(more > 0 ? [`- And ${more} more.`] : [])].join('\n'),
      schedule &&
        shown.some(({ message }) => message.includes('run: autocoder ')) &&
        `After you change the task, run: autocoder schedule update ${schedule}`,
      counts &&
        `In all, ${counts.ok} ok, ${counts.failed} failed and ${counts.drifted} drifted. See ${out}/report.html`,
    ];
    const id = this.ids.copy().update(out).digest('hex').slice(0, 32);
    return { text: forChat(text.filter(Boolean).join('\n\n')), id, ...subject, problems };
  }
}
