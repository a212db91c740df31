import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { ImageReference } from './reference.js';
import { type RegistryAccess, RegistryConnection } from './registry-connection.js';

export interface Descriptor {
  mediaType: string;
  digest: string;
  size: number;
  platform?: { os: string; architecture: string };
}

/** An image, or with `manifests` an index of images. */
export interface Manifest {
  config: Descriptor;
  layers: Descriptor[];
  manifests?: Descriptor[];
  annotations?: Record<string, string>;
}

const MANIFEST = 'application/vnd.oci.image.manifest.v1+json';
const ACCEPTED = [
  MANIFEST,
  'application/vnd.oci.image.index.v1+json',
  'application/vnd.docker.distribution.manifest.v2+json',
  'application/vnd.docker.distribution.manifest.list.v2+json',
].join(', ');

/** One repository of a registry, by the OCI distribution protocol. */
export class Repository {
  /** `host/path`. */
  readonly name: string;
  private readonly connection: RegistryConnection;
  private readonly path: string;

  constructor({ host, repository }: ImageReference, access: RegistryAccess) {
    this.name = `${host}/${repository}`;
    this.connection = new RegistryConnection(host, access);
    this.path = `/v2/${repository}`;
  }

  async manifest(version: string): Promise<{ digest: string; manifest: Manifest } | undefined> {
    const call = { method: 'GET', headers: { accept: ACCEPTED }, expect: [404] };
    const response = await this.connection.send(`${this.path}/manifests/${version}`, call);
    const content = await buffer(response);
    if (response.statusCode === 404) return undefined;
    return { digest: digestOf(content), manifest: JSON.parse(content.toString()) as Manifest };
  }

  blob(digest: string): Promise<Readable> {
    return this.connection.send(`${this.path}/blobs/${digest}`, { method: 'GET' });
  }

  /** Does nothing when the blob is there. The registry checks the content against the digest. */
  async pushBlob({ digest, size }: Descriptor, body: () => Promise<Readable>): Promise<void> {
    const known = await this.connection.send(`${this.path}/blobs/${digest}`, { method: 'HEAD', expect: [404] });
    if (known.resume().statusCode !== 404) return;
    const location = await this.startUpload();
    const headers = { 'content-type': 'application/octet-stream', 'content-length': size };
    const target = `${location}${location.includes('?') ? '&' : '?'}digest=${encodeURIComponent(digest)}`;
    (await this.connection.send(target, { method: 'PUT', headers, body })).resume();
  }

  /** Gives the image's digest. Its layers must have been pushed. */
  async pushImage(tag: string, config: object, layers: Descriptor[], annotations?: object): Promise<string> {
    const configText = Buffer.from(JSON.stringify(config));
    const mediaType = 'application/vnd.oci.image.config.v1+json';
    const descriptor = { mediaType, digest: digestOf(configText), size: configText.length };
    await this.pushBlob(descriptor, async () => Readable.from([configText]));
    const manifest = { schemaVersion: 2, mediaType: MANIFEST, config: descriptor, layers, annotations };
    const content = Buffer.from(JSON.stringify(manifest));
    const response = await this.connection.send(`${this.path}/manifests/${tag}`, {
      method: 'PUT',
      headers: { 'content-type': MANIFEST, 'content-length': content.length },
      body: async () => Readable.from([content]),
    });
    response.resume();
    return digestOf(content);
  }

  /** Fails as a push would, and leaves nothing in the registry. */
  async checkPush(): Promise<void> {
    const location = await this.startUpload();
    // Not every registry can cancel an upload. Those that cannot let it expire.
    (await this.connection.send(location, { method: 'DELETE' }).catch(() => undefined))?.resume();
  }

  private async startUpload(): Promise<string> {
    const call = { method: 'POST', headers: { 'content-length': 0 } };
    return (await this.connection.send(`${this.path}/blobs/uploads/`, call)).resume().headers.location ?? '';
  }
}

function digestOf(content: Buffer): string {
  return `sha256:${createHash('sha256').update(content).digest('hex')}`;
}
