// A company's network, on loopback: a proxy that alone can resolve `*.test`, and servers under a private authority.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { type AddressInfo, connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';

const LOGIN = { plain: 'me:p@ss', encoded: 'me:p%40ss' };

async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}

/** It wants a login, and leads to nothing but `*.test`, on loopback. `asked` holds each method and host. */
export async function startProxy() {
  const asked: string[] = [];
  const refusal = ({ method, headers }, { hostname }: URL) => {
    asked.push(`${method} ${hostname}`);
    if (headers['proxy-authorization'] !== `Basic ${btoa(LOGIN.plain)}`) return 407;
    return hostname.endsWith('.test') ? undefined : 403;
  };
  const server = createServer((incoming, response) => {
    const { method, headers } = incoming;
    const url = new URL(incoming.url);
    const status = refusal(incoming, url);
    if (status) return response.writeHead(status).end();
    const target = { host: '127.0.0.1', port: url.port, path: url.pathname + url.search, method, headers };
    const onward = request(target, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)));
    pipeline(incoming, onward, () => {});
  });
  server.on('connect', (incoming, socket) => {
    const url = new URL(`tcp://${incoming.url}`);
    const status = refusal(incoming, url);
    socket.on('error', () => {});
    if (status) return socket.end(`HTTP/1.1 ${status} Refused\r\n\r\n`);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(Number(url.port), '127.0.0.1'), socket, () => {});
  });
  const port = await listen(server);
  return { url: `http://${LOGIN.encoded}@127.0.0.1:${port}`, withoutLogin: `127.0.0.1:${port}`, asked };
}

/** Makes an authority in `folder`. `secure` puts TLS in front of a loopback server, and gives its `host:port`. */
export function makeAuthority(folder: string) {
  const issue = (name: string, ...more: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', `${name}.key`];
    const args = ['req', '-x509', ...key, '-out', `${name}.pem`, '-days', '2', '-subj', `/CN=${name}`, ...more];
    execFileSync('openssl', args, { cwd: folder, stdio: 'pipe' });
  };
  issue('authority', '-addext', 'keyUsage=critical,keyCertSign');
  issue(
    'server',
    ...['-CA', 'authority.pem', '-CAkey', 'authority.key', '-addext', 'basicConstraints=CA:FALSE'],
    ...['-addext', 'subjectAltName=DNS:inside.test,IP:127.0.0.1'],
  );
  const [key, cert] = ['server.key', 'server.pem'].map((name) => readFileSync(join(folder, name)));
  return {
    file: join(folder, 'authority.pem'),
    async secure(origin: string, protocol = 'http/1.1') {
      const server = createTlsServer({ key, cert, ALPNProtocols: [protocol] }, (socket) =>
        pipeline(socket, connect(Number(new URL(origin).port), '127.0.0.1'), socket, () => {}),
      );
      return `inside.test:${await listen(server)}`;
    },
  };
}
