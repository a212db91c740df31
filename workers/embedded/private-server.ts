// Temporal's dev server has no login. On Linux it runs in a network namespace of its own, where nobody can reach it.
// This process listens on its ports instead, and passes on only the connections of our own account.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { peerAccount } from './peer-account.js';

const RELAY = fileURLToPath(new URL('./relay-main.js', import.meta.url));
const REFUSAL =
  'HTTP/1.1 403 Forbidden\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n' +
  'This AutoCoder server answers only the account that started it. If that is you, and you connect from outside ' +
  'its machine or container, run `autocoder stop` and start it again with AUTOCODER_PRIVATE_SERVER=false.\n';

export interface ServerProcess {
  pid: number;
  /** Settles with its exit code. */
  ended: Promise<number | null>;
}

async function listen(port: number, onConnection?: (socket: Socket) => void): Promise<Server> {
  const server = createServer({ pauseOnConnect: true }, onConnection);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server;
}

/** Some sandboxed kernels do not list their sockets, and there the owner would be locked out too. */
async function canTellAccounts(): Promise<boolean> {
  const server = await listen(0);
  const client = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', () => {});
  const [socket] = (await once(server, 'connection')) as [Socket];
  const account = await peerAccount(socket);
  for (const end of [client, socket]) end.destroy();
  server.close();
  return account === process.getuid?.();
}

/** Starts `command`, which listens on `ports`. Throws, with nothing left running, where this machine does not allow it. */
export async function startPrivately(bwrap: string, command: string[], ports: number[]): Promise<ServerProcess> {
  if (!(await canTellAccounts())) throw new Error('this system does not say whose a connection is');
  const namespace = ['--unshare-user', '--unshare-net', '--dev-bind', '/', '/', '--'];
  const relay = spawn(bwrap, [...namespace, process.execPath, RELAY, ...command], {
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  let printed = '';
  relay.stderr?.on('data', (text: Buffer) => {
    printed = String(text);
    process.stderr.write(text, () => {});
  });
  const ended = once(relay, 'close').then(([code]) => code as number | null);
  const pid = await Promise.race([once(relay, 'message').then(([sent]) => Number(sent)), ended.then(() => undefined)]);
  if (!pid) throw new Error(printed.trim() || 'bubblewrap could not make a network namespace');

  const admit = async (socket: Socket, port: number): Promise<void> => {
    socket.on('error', () => {});
    const account = await peerAccount(socket);
    // Root can read the home anyway, and forwards ports for tools such as WSL.
    if (account === process.getuid?.() || account === 0) relay.send(port, socket, (error) => error && socket.destroy());
    else socket.resume().end(REFUSAL, () => setTimeout(() => socket.destroy(), 1000));
  };
  // A port that was taken meanwhile ends the start, as it would for the server itself.
  for (const port of ports) void listen(port, (socket) => void admit(socket, port));
  return { pid, ended };
}
