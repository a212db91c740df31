// One warm Python process does all the syntax-tree work: starting one for each question would cost far more.

import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { LRUCache } from 'lru-cache';
import { TransientError } from '../../common/errors.js';
import { hashOf } from '../../common/hash.js';
import type { Settings } from '../../common/settings.js';
import { pythonPath } from '../../common/shipped-python.js';
import { findPython, hostVariables } from '../programs/index.js';
import { holdOpen } from './background.js';

const SCRIPT = pythonPath('autocoder_analysis/__main__.py');
const IDLE_MS = 120_000;
/** The signals that end a parser because of what it was given: too slow, or too deep for its stack. */
const OVERWHELMED = ['SIGVTALRM', 'SIGSEGV', 'SIGBUS', 'SIGABRT'];

type Reply = { json: string } | { ended: string };

class Parser {
  private child?: ChildProcessWithoutNullStreams;
  private settle?: (reply: Reply) => void;
  private idle?: NodeJS.Timeout;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly python: string,
    private readonly env: Record<string, string>,
  ) {}

  ask(request: object): Promise<string> {
    const answer = this.queue.then(async () => {
      let reply = await this.send({ ...request, parse: true });
      if ('ended' in reply) reply = await this.send({ ...request, parse: !OVERWHELMED.includes(reply.ended) });
      if ('json' in reply) return reply.json;
      throw new TransientError('setup', `${this.python} ended while it was reading Python source: ${reply.ended}`);
    });
    this.queue = answer.catch(() => {});
    return answer;
  }

  private async send(request: object): Promise<Reply> {
    clearTimeout(this.idle);
    this.child ??= this.start();
    const child = this.child;
    holdOpen(child, true);
    const reply = await new Promise<Reply>((resolve) => {
      this.settle = resolve;
      child.stdin.write(`${JSON.stringify(request)}\n`);
    });
    holdOpen(child, false);
    this.idle = setTimeout(() => {
      this.child = undefined;
      child.stdin.end();
    }, IDLE_MS).unref();
    return reply;
  }

  private start(): ChildProcessWithoutNullStreams {
    const child = spawn(this.python, ['-I', '-S', '-B', SCRIPT], {
      env: this.env,
    });
    let errors = '';
    const ended = (reason: string): void => {
      if (this.child !== child) return;
      this.child = undefined;
      this.settle?.({ ended: reason });
    };
    child.stdin.on('error', () => {});
    child.stderr.on('data', (chunk) => {
      errors = (errors + chunk).slice(-1000);
    });
    child.on('error', (error) => ended(error.message));
    child.on('close', (code, signal) => ended(signal ?? `exit code ${code}\n${errors}`));
    createInterface({ input: child.stdout }).on('line', (json) => this.settle?.({ json }));
    return child;
  }
}

const parsers = new Map<string, Parser>();
const answers = new LRUCache<string, string>({ max: 500, maxSize: 2 ** 23, sizeCalculation: (json) => json.length });

/** Runs one operation of `autocoder_analysis` on the given programs. */
export async function askParser<T>(
  settings: Settings,
  operation: string,
  sources: string[],
  ...rest: unknown[]
): Promise<T> {
  const { executable } = await findPython(settings);
  const request = { operation, sources, arguments: rest };
  const key = hashOf([executable, request]);
  const parser = parsers.get(executable) ?? new Parser(executable, hostVariables(settings.variables));
  parsers.set(executable, parser);
  const json = answers.get(key) ?? (await parser.ask(request));
  answers.set(key, json);
  return JSON.parse(json) as T;
}
