// The worker's end of `courier.py`.
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { WebSocketHandler } from '@kubernetes/client-node/dist/web-socket-handler.js';
import { AutoCoderError, messageOf, TransientError } from '../../../common/errors.js';
import { type Entry, packEntries, unpackResults } from './archive.js';
import { type Cluster, explainStatus } from './cluster.js';
import { COURIER_CONTAINER, courierCommand } from './job-manifest.js';

const [STDIN, STDOUT, STDERR, STATUS] = [0, 1, 2, 3];
const IDLE_MS = 60_000;
const NETWORK_IS_OPEN = '3';
/** `send` says how long its output is, and then waits instead of ending. */
const ANNOUNCEMENT = /^sent (\d+) bytes$/m;

interface Socket {
  send(data: Buffer, done: (error?: Error) => void): void;
  on(event: 'close' | 'error', listener: () => void): void;
  pause(): void;
  resume(): void;
  terminate(): void;
}

export class Courier {
  constructor(
    private readonly cluster: Cluster,
    private readonly namespace: string,
    private readonly pod: string,
    private readonly signal: AbortSignal,
  ) {}

  /** Seconds since the command started; undefined while it waits for its inputs. */
  async age(): Promise<number | undefined> {
    const answer = await this.exec(['age'], text);
    return answer ? Number(answer) : undefined;
  }

  /** Sends the inputs, which starts the command, and gives the seconds since it started. */
  async deliver(entries: Entry[], canary = ''): Promise<number> {
    const answer = await this.exec(['receive', String(entries.length), canary], text, packEntries(entries));
    if (!answer) throw this.failed('it did not confirm that its inputs arrived');
    return Number(answer);
  }

  /** False when the results are larger than `limit` bytes. */
  collect(folder: string, limit: number): Promise<boolean> {
    return this.exec(['send'], (archive) => unpackResults(archive, folder, limit));
  }

  /**
   * The client's own `Exec` buffers without bound in both directions, and takes a lost connection for success. So may
   * the API server, when it loses the node's connection: `consume` must see for itself that the output is whole.
   */
  private async exec<T>(args: string[], consume: (output: Readable) => Promise<T>, input?: Readable): Promise<T> {
    const query = new URLSearchParams({ container: COURIER_CONTAINER, stdout: 'true', stderr: 'true' });
    for (const word of courierCommand(...args)) query.append('command', word);
    if (input) query.set('stdin', 'true');
    let socket: Socket | undefined;
    let errors = '';
    let received = 0;
    let announced = Number.POSITIVE_INFINITY;
    let ended = false;
    const output = new Readable({ highWaterMark: 2 ** 20, read: () => socket?.resume() });
    const lost = (cause: string): void => {
      if (!ended) output.destroy(this.failed(cause));
    };
    const end = (): void => {
      ended = true;
      output.push(null);
    };
    const idle = setTimeout(() => lost('it stopped answering'), IDLE_MS);
    const abort = (): void => void output.destroy(this.signal.reason);

    const receive = (channel: number, data: Buffer): boolean => {
      if (ended || data.length === 0) return true;
      idle.refresh();
      if (channel === STDOUT) {
        received += data.length;
        if (!output.push(data)) socket?.pause();
      } else if (channel === STDERR) {
        errors = (errors + data).slice(-1000);
        announced = Number(ANNOUNCEMENT.exec(errors)?.[1] ?? announced);
      }
      if (received >= announced) end();
      if (channel !== STATUS) return true;
      const status = JSON.parse(data.toString());
      if (status.status === 'Success') end();
      else if (status.details?.causes?.[0]?.message === NETWORK_IS_OPEN) output.destroy(notEnforced(this.namespace));
      else lost(errors || status.message);
      return true;
    };
    const feed = async (open: Socket): Promise<void> => {
      for await (const chunk of input ?? []) {
        const failure = await new Promise((done) => open.send(Buffer.concat([Buffer.of(STDIN), chunk]), done));
        if (failure || output.destroyed) return;
        idle.refresh();
      }
    };
    const opened = (open: Socket): Promise<void> | void => {
      socket = open;
      if (output.destroyed && !ended) return open.terminate();
      open.on('close', () => lost('the connection was lost'));
      return feed(open).catch((error: Error) => void output.destroy(error));
    };

    this.signal.throwIfAborted();
    this.signal.addEventListener('abort', abort);
    const path = `/api/v1/namespaces/${this.namespace}/pods/${this.pod}/exec?${query}`;
    new WebSocketHandler(this.cluster.config)
      .connect(path, null, receive)
      .then(opened, (event) => output.destroy(this.refused(String(event?.message ?? messageOf(event)))));
    try {
      return await consume(output);
    } finally {
      clearTimeout(idle);
      this.signal.removeEventListener('abort', abort);
      output.destroy();
      input?.destroy();
      socket?.terminate();
    }
  }

  private failed(cause: string): TransientError {
    return new TransientError('setup', `Moving files to or from the pod ${this.pod} failed: ${cause}`);
  }

  private refused(message: string): Error {
    const action = `exec into pods in ${this.namespace}`;
    return /response: 403/.test(message) ? explainStatus(action, 403, '') : explainStatus(action, undefined, message);
  }
}

function notEnforced(namespace: string): AutoCoderError {
  return new AutoCoderError(
    'setup',
    `The script was not started, because its pod in ${namespace} can reach the network. The cluster does not enforce ` +
      'NetworkPolicies: install a network plugin that does, and check with "autocoder doctor".',
  );
}
