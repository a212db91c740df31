import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';

const ESTABLISHED = '01';
/** A client with an IPv6 socket is in the second table, with its IPv4 address mapped. */
const TABLES = [
  ['/proc/net/tcp', ''],
  ['/proc/net/tcp6', '0000000000000000FFFF0000'],
] as const;

/** An IPv4 address and port as Linux lists them on a little-endian machine. */
function spell(address = '', port = 0): string {
  const bytes = Buffer.from(address.split('.').map(Number).reverse());
  return `${bytes.toString('hex')}:${port.toString(16).padStart(4, '0')}`.toUpperCase();
}

/** The user id that owns the other end of a loopback connection. Undefined when Linux does not list it. */
export async function peerAccount(socket: Socket): Promise<number | undefined> {
  const [theirs, ours] = [spell(socket.remoteAddress, socket.remotePort), spell(socket.localAddress, socket.localPort)];
  // A table that changes while it is read may skip a line.
  for (const [path, prefix] of [...TABLES, ...TABLES]) {
    const table = await readFile(path, 'latin1').catch(() => '');
    const start = table.indexOf(` ${prefix}${theirs} ${prefix}${ours} ${ESTABLISHED} `);
    if (start < 0) continue;
    const [uid, , inode] = table.slice(start, table.indexOf('\n', start)).trim().split(/\s+/).slice(6);
    // A socket that its process has closed has no inode, and is listed as root's.
    return inode === '0' ? undefined : Number(uid);
  }
  return undefined;
}
