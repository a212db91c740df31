// The process inside the server's network namespace: it starts the server, and joins it to the connections it is sent.
import { spawn } from 'node:child_process';
import { connect, type Socket } from 'node:net';

const [program = '', ...args] = process.argv.slice(2);
const server = spawn(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
server.on('exit', (code) => process.exit(code ?? 1));
process.on('exit', () => server.kill('SIGKILL'));
// Without its keeper, nobody can reach the server.
process.on('disconnect', () => server.kill());

process.on('message', (port: number, outside?: Socket) => {
  if (!outside) return;
  const inside = connect({ port, host: '127.0.0.1', noDelay: true });
  outside.setNoDelay().pipe(inside).pipe(outside);
  inside.on('error', () => outside.destroy());
  outside.on('error', () => {}).on('close', () => inside.destroy());
});
process.send?.(server.pid ?? 0);
