// The API server is played by a WebSocket server on loopback. The archive is the real courier's.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { KubeConfig } from '@kubernetes/client-node';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { TransientError } from '../../../../common/errors.js';
import { pythonSource } from '../../../../common/shipped-python.js';
import { unpackResults } from '../../../../lib/sandbox/kubernetes/archive.js';
import type { Cluster } from '../../../../lib/sandbox/kubernetes/cluster.js';
import { Courier } from '../../../../lib/sandbox/kubernetes/courier.js';
import { scratch } from '../../../support/scratch.js';

type Message = [channel: number, data: Buffer | string];

const { folder } = scratch();
const SUCCESS: Message = [3, '{"status":"Success"}'];
const LIMIT = 2 ** 20;
/** Zeros look like the end of an archive, and a long name takes a header of its own. */
const FILES = { zeros: Buffer.alloc(2048), ['n'.repeat(120)]: Buffer.from('a long name'), empty: Buffer.alloc(0) };
const contentsOf = (path: string) =>
  Object.fromEntries(readdirSync(join(path, 'out')).map((name) => [name, readFileSync(join(path, 'out', name))]));

let archive = Buffer.alloc(0);
let announcement = '';

beforeAll(async () => {
  const results = folder();
  mkdirSync(join(results, 'out'));
  for (const [name, content] of Object.entries(FILES)) writeFileSync(join(results, 'out', name), content);
  const source = pythonSource('autocoder_containers/courier.py').replace('"/var/results"', JSON.stringify(results));
  const sender = spawn('python3', ['-I', '-S', '-c', source, 'send']);
  sender.stdout.on('data', (chunk) => (archive = Buffer.concat([archive, chunk])));
  sender.stderr.on('data', (chunk) => {
    announcement += chunk;
    if (announcement.endsWith('\n')) sender.kill();
  });
  const [, signal] = await once(sender, 'close');
  expect(signal, 'the courier stays after it has sent everything').toBe('SIGTERM');
});

function frame([channel, data]: Message): Buffer {
  const payload = Buffer.concat([Buffer.of(channel), Buffer.from(data)]);
  const { length } = payload;
  return Buffer.concat([Buffer.of(0x82, ...(length < 126 ? [length] : [126, length >> 8, length & 255])), payload]);
}

/** A courier whose pod answers with these messages, and keeps the connection open. */
async function answering(...messages: Message[]): Promise<Courier> {
  const server = createServer().on('upgrade', ({ headers }, socket) => {
    const key = createHash('sha1').update(`${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`);
    socket.on('error', () => {}).on('end', () => socket.destroy());
    socket.write(
      'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n' +
        `Sec-WebSocket-Protocol: v5.channel.k8s.io\r\nSec-WebSocket-Accept: ${key.digest('base64')}\r\n\r\n`,
    );
    socket.resume().write(Buffer.concat(messages.map(frame)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const config = new KubeConfig();
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  config.loadFromClusterAndUser({ name: 'test', server: address, skipTLSVerify: true }, { name: 'test' });
  return new Courier({ config } as Cluster, 'runs', 'pod', new AbortController().signal);
}

describe('collecting results', () => {
  it.each<[string, () => Message[]]>([
    [
      'at the announced length',
      () => [
        [1, archive],
        [2, announcement],
      ],
    ],
    [
      'when the announcement overtakes the data',
      () => [
        [2, announcement],
        [1, archive.subarray(0, 700)],
        [1, archive.subarray(700)],
      ],
    ],
    ['at the status, from the pod of an earlier release', () => [[1, archive], SUCCESS]],
  ])('ends %s', async (_, messages) => {
    const results = folder();
    expect(announcement).toBe(`sent ${archive.length} bytes\n`);
    expect(await (await answering(...messages())).collect(results, LIMIT)).toBe(true);
    expect(contentsOf(results)).toEqual(FILES);
  });

  it.each([0, 512, 700])('does not believe a success after %i bytes', async (length) => {
    const courier = await answering([1, archive.subarray(0, length)], SUCCESS, [1, archive.subarray(length)]);
    await expect(courier.collect(folder(), LIMIT)).rejects.toBeInstanceOf(TransientError);
  });

  it('gives every file or a transient error, wherever the archive is cut', async () => {
    const results = folder();
    let refused = 0;
    for (let length = 0; length <= archive.length; length += 256) {
      const outcome = await unpackResults(Readable.from([archive.subarray(0, length)]), results, LIMIT).catch((e) => e);
      if (outcome instanceof TransientError) refused++;
      else expect([length, outcome, contentsOf(results)]).toEqual([length, true, FILES]);
    }
    expect(refused).toBeGreaterThan(20);
  });

  it('keeps nothing of results that are too large', async () => {
    const results = folder();
    expect(await (await answering([1, archive], SUCCESS)).collect(results, 2048)).toBe(false);
    expect(readdirSync(results)).toEqual([]);
  });
});

describe('delivering inputs', () => {
  it('gives the age of the command', async () => {
    expect(await (await answering([1, '1.5\n'], SUCCESS)).deliver([])).toBe(1.5);
  });

  it('does not believe a success that the pod did not confirm', async () => {
    await expect((await answering(SUCCESS)).deliver([])).rejects.toBeInstanceOf(TransientError);
  });
});
