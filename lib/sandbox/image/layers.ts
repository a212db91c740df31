// Puts an image together in a registry, from a base image and layers that were built one by one.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { AutoCoderError } from '../../../common/errors.js';
import { ENVIRONMENT_FOLDER } from './recipe.js';
import type { Descriptor, Repository } from './repository.js';

export interface Layer {
  descriptor: Descriptor;
  /** The digest of the layer before compression. */
  diffId: string;
}

export interface BaseImage {
  repository: Repository;
  digest: string;
  layers: Descriptor[];
  config: { architecture: string; os: string; config?: { Env?: string[] }; rootfs: { diff_ids: string[] } };
}

const LAYER = 'application/vnd.oci.image.layer.v1.tar+gzip';
const DIFF_ID = 'autocoder.diff-id';
const USUAL_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

export async function readBaseImage(repository: Repository, version: string, architecture: string): Promise<BaseImage> {
  let found = await repository.manifest(version);
  if (found?.manifest.manifests) {
    const entry = found.manifest.manifests.find(
      ({ platform }) => platform?.os === 'linux' && platform.architecture === architecture,
    );
    found = entry && (await repository.manifest(entry.digest));
  }
  const config = found && ((await json(await repository.blob(found.manifest.config.digest))) as BaseImage['config']);
  if (!found || config?.architecture !== architecture) {
    throw new AutoCoderError(
      'setup',
      `There is no base image ${repository.name} at ${version} for linux/${architecture}. ` +
        'Check AUTOCODER_BASE_IMAGE and image.pythonVersion.',
    );
  }
  return { repository, digest: found.digest, layers: found.manifest.layers, config };
}

/** Each layer is also an image of its own, under a tag, by which later builds find it. */
export async function findLayer(repository: Repository, key: string): Promise<Layer | undefined> {
  const manifest = (await repository.manifest(`layer-${key}`))?.manifest;
  const [descriptor, diffId] = [manifest?.layers[0], manifest?.annotations?.[DIFF_ID]];
  return descriptor && diffId ? { descriptor, diffId } : undefined;
}

/** Pushes what `pack_layers.py` left in `folder` for this key. */
export async function pushLayer(repository: Repository, base: BaseImage, folder: string, key: string): Promise<Layer> {
  const file = join(folder, `${key}.tar.gz`);
  const { diffId } = JSON.parse(await readFile(join(folder, `${key}.json`), 'utf8')) as { diffId: string };
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  const descriptor = { mediaType: LAYER, digest: `sha256:${hash.digest('hex')}`, size: (await stat(file)).size };
  await repository.pushBlob(descriptor, async () => createReadStream(file));
  await repository.pushImage(`layer-${key}`, imageConfig(base, [diffId]), [descriptor], { [DIFF_ID]: diffId });
  return { descriptor, diffId };
}

/** Gives the image's digest. */
export async function assemble(repository: Repository, tag: string, base: BaseImage, layers: Layer[]): Promise<string> {
  await Promise.all(base.layers.map((layer) => repository.pushBlob(layer, () => base.repository.blob(layer.digest))));
  const inherited = base.config.config?.Env ?? [];
  const path = inherited.find((entry) => entry.startsWith('PATH='))?.slice('PATH='.length) ?? USUAL_PATH;
  const Env = [...inherited.filter((entry) => !entry.startsWith('PATH=')), `PATH=${ENVIRONMENT_FOLDER}/bin:${path}`];
  const config = imageConfig(base, [...base.config.rootfs.diff_ids, ...layers.map(({ diffId }) => diffId)]);
  const baseLayers = base.layers.map(({ mediaType, digest, size }) => ({
    mediaType: mediaType.replace('docker.image.rootfs.diff.tar.gzip', 'oci.image.layer.v1.tar+gzip'),
    digest,
    size,
  }));
  const all = [...baseLayers, ...layers.map(({ descriptor }) => descriptor)];
  return repository.pushImage(tag, { ...config, config: { Env, Cmd: ['python'] } }, all);
}

function imageConfig({ config }: BaseImage, diffIds: string[]): object {
  return { architecture: config.architecture, os: config.os, rootfs: { type: 'layers', diff_ids: diffIds } };
}
