// Pyright as a critic. Following types through pandas takes it seconds, and yields mostly false alarms. So it reads
// the script with only the standard library in view, and is shown the environment's packages only to confirm that a
// module lacks a name which its files never mention.
import { dirname, relative } from 'node:path/posix';
import { messageOf } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { askParser } from './parser.js';
import { diagnose, timeLimit } from './pyright-pool.js';
import type { Diagnostic } from './pyright-server.js';

export interface CriticRequest {
  /** The task's Python files, by relative path. */
  files: Record<string, string>;
  /** The one to criticize. */
  file: string;
  sitePackages: string;
  /** Such as `3.11`. */
  pythonVersion: string;
}

export interface Criticism {
  /** What is certain to fail when it is reached. Each message starts with its line. */
  errors: { kind: 'syntax' | 'name' | 'import' | 'attribute'; message: string }[];
  /** A few doubtful findings, which should block nothing. */
  advice: string[];
  /** Why Pyright could not finish. An empty `errors` then shows nothing. */
  unavailable?: string;
}

interface Triage extends Criticism {
  suspects: { probe: string; name: string; message: string }[];
}

const MOST_ERRORS = 20;
const MAX_CHARACTERS = 500_000;
/** What nearly every script imports. */
const WARM_UP = 'import argparse, json, pathlib; pathlib.Path(json.dumps(argparse.ArgumentParser().parse_args().x))';

export async function criticize(settings: Settings, request: CriticRequest, signal?: AbortSignal): Promise<Criticism> {
  signal?.throwIfAborted();
  timeLimit(settings);
  // The check itself goes on, so that the server stays warm for others.
  let abort = (): void => {};
  try {
    return await new Promise((resolve, reject) => {
      abort = () => reject(signal?.reason);
      signal?.addEventListener('abort', abort);
      review(settings, request).then(resolve, reject);
    });
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

/** Starts Pyright in the background, so that the first `criticize` need not wait. It needs no environment yet. */
export function warmCritic(settings: Settings, { pythonVersion }: Pick<CriticRequest, 'pythonVersion'>): void {
  diagnose(settings, { pythonVersion }, WARM_UP, true).catch(() => {});
}

async function review(settings: Settings, request: CriticRequest): Promise<Criticism> {
  const { files, file, sitePackages, pythonVersion } = request;
  const source = files[file];
  if (source === undefined) throw new Error(`${file} is not among the files given to the critic.`);
  if (source.length > MAX_CHARACTERS)
    return { errors: [], advice: [], unavailable: `${file} is too large for Pyright.` };

  let unavailable: string | undefined;
  const failed = (error: unknown): Diagnostic[] => {
    unavailable = `Pyright ${messageOf(error)}.`;
    return [];
  };
  const found = await diagnose(settings, { pythonVersion }, withoutDirectives(source)).catch(failed);
  const findings = found.map(({ range, code, message }) => [range.start.line + 1, code ?? '', headline(message)]);
  const { errors, advice, suspects } = await askParser<Triage>(
    settings,
    'triage',
    [source],
    findings,
    sitePackages,
    pythonVersion,
    importable(files, file),
  );
  if (suspects.length > 0 && !unavailable) {
    const probes = suspects.map(({ probe }) => probe).join('\n');
    const answers = await diagnose(settings, { pythonVersion, sitePackages }, probes).catch(failed);
    for (const [line, { name, message }] of suspects.entries()) {
      const lacks = [`"${name}" is not a known attribute of module`, `"${name}" is unknown import symbol`];
      const here = answers.filter(({ range }) => range.start.line === line);
      if (here.some((answer) => lacks.some((start) => answer.message.startsWith(start)))) {
        errors.push({ kind: 'attribute', message });
      }
    }
  }
  errors.sort((a, b) => a.message.localeCompare(b.message, 'en', { numeric: true }));
  return { errors: errors.slice(0, MOST_ERRORS), advice, ...(unavailable && { unavailable }) };
}

/** Comments such as `# type: ignore` and `# pyright: strict` must neither silence Pyright nor steer it. */
function withoutDirectives(source: string): string {
  return source.replace(/^\ufeff/, '').replace(/(#[^\S\r\n]*(?:pyright|type)):/g, '$1 ');
}

function headline(message: string): string {
  return message.split('\n', 1).join('').slice(0, 300);
}

/** The files by the paths under which `file` can import them: from the task's folder, and from its own. */
function importable(files: Record<string, string>, file: string): Record<string, string> {
  const beside = Object.entries(files).map(([path, text]) => [relative(dirname(file), path), text]);
  return { ...files, ...Object.fromEntries(beside) };
}
