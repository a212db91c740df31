// One Pyright language server. It is given paths only, and finds no Python to run.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { createMessageConnection, type MessageConnection } from 'vscode-jsonrpc/node';
import { messageOf } from '../../common/errors.js';
import { holdOpen } from './background.js';

/** What a server can see. */
export interface View {
  /** Such as `3.11`. */
  pythonVersion: string;
  /** Without it, only the standard library. */
  sitePackages?: string;
}

export interface Diagnostic {
  /** Lines count from zero. */
  range: { start: { line: number } };
  /** Pyright's rule. A syntax error has none. */
  code?: string;
  message: string;
}

/** Scripts are short, so V8's optimising compiler costs more than it saves. */
const NODE_FLAGS = ['--sparkplug', '--max-opt=1', '--max-old-space-size=768'];
/** Findings about style, which would only crowd out the advice that matters. */
const SILENCED = ['UnusedExpression', 'WildcardImportFromLibrary', 'SelfClsParameterName', 'UnsupportedDunderAll'];

export class PyrightServer {
  /** Why it no longer runs. */
  ended?: string;
  private readonly folder = mkdtempSync(join(tmpdir(), 'autocoder-pyright-'));
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly connection: MessageConnection;
  private readonly ready: Promise<void>;
  private readonly onExit = (): void => this.stop('was stopped');
  private interrupt?: (error: Error) => void;
  private version = 0;

  constructor(view: View) {
    const entry = createRequire(import.meta.url).resolve('pyright/langserver.index.js');
    // With no Python on its PATH, Pyright can neither run one nor learn of the host's packages.
    const env = { PATH: join(this.folder, 'no-programs'), TMPDIR: this.folder };
    this.child = spawn(process.execPath, [...NODE_FLAGS, entry, '--stdio'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
    holdOpen(this.child, false);
    // If this process is killed instead, the server ends when it finds its input closed.
    process.once('exit', this.onExit);
    this.child.on('error', (error) => this.stop(`could not start: ${error.message}`));
    this.child.on('exit', (code, signal) => this.stop(`ended with ${signal ?? `exit code ${code}`}`));
    this.connection = createMessageConnection(this.child.stdout, this.child.stdin);
    this.connection.onRequest(() => null);
    this.connection.listen();
    this.ready = this.initialize(view).catch((error) => this.stop(`could not start: ${messageOf(error)}`));
  }

  /** One call at a time. Rejects when the server ends. The caller keeps this process alive meanwhile. */
  check(text: string): Promise<Diagnostic[]> {
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      this.diagnose(text).then(resolve, reject);
    });
  }

  stop(reason: string): void {
    this.ended ??= reason;
    this.interrupt?.(new Error(this.ended));
    process.off('exit', this.onExit);
    this.child.kill('SIGKILL');
    this.connection.dispose();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private async initialize({ sitePackages, pythonVersion }: View): Promise<void> {
    const configuration = {
      pythonVersion,
      pythonPlatform: 'Linux',
      extraPaths: sitePackages ? [sitePackages] : [],
      ...Object.fromEntries(SILENCED.map((rule) => [`report${rule}`, 'none'])),
    };
    writeFileSync(join(this.folder, 'pyrightconfig.json'), JSON.stringify(configuration));
    await this.connection.sendRequest('initialize', {
      processId: process.pid,
      workspaceFolders: [{ uri: pathToFileURL(this.folder).href, name: 'task' }],
      capabilities: { textDocument: { diagnostic: { dynamicRegistration: true } } },
    });
    await this.connection.sendNotification('initialized', {});
    await this.connection.sendNotification('workspace/didChangeConfiguration', { settings: {} });
  }

  /** The server has one document, which is never on disk, under a name that nothing can import. */
  private async diagnose(text: string): Promise<Diagnostic[]> {
    await this.ready;
    if (this.ended) throw new Error(this.ended);
    const uri = pathToFileURL(join(this.folder, 'the-script.py')).href;
    const textDocument = { uri, version: ++this.version };
    await (this.version === 1
      ? this.connection.sendNotification('textDocument/didOpen', {
          textDocument: { ...textDocument, languageId: 'python', text },
        })
      : this.connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] }));
    const report = await this.connection.sendRequest<{ items: Diagnostic[] }>('textDocument/diagnostic', {
      textDocument: { uri },
    });
    return report.items;
  }
}
