// Downloads a program as its makers released it: one file out of a .tar.gz that is pinned by hash.
import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import type { Variables } from '../../common/settings.js';
import { fetchFor } from '../network/index.js';

/** A network that drops packets must not delay the fallback for long. */
const SILENCE_MS = 20_000;

async function download(url: string, target: string, variables: Variables): Promise<string> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(new Error('there was no answer')), SILENCE_MS);
  const hash = createHash('sha256');
  try {
    const { ok, status, body } = await fetchFor(variables)(url, { signal: silence.signal });
    if (!ok || !body) {
      await body?.cancel();
      throw new Error(`the answer was ${status}`);
    }
    await pipeline(async function* () {
      for await (const chunk of body) {
        timer.refresh();
        hash.update(chunk);
        yield chunk;
      }
    }, createWriteStream(target));
    return hash.digest('hex');
  } finally {
    clearTimeout(timer);
  }
}

async function unpack(archive: string, target: string): Promise<void> {
  const entries = extract();
  let found = false;
  const save = async (): Promise<void> => {
    for await (const entry of entries) {
      if (entry.header.name !== basename(target)) entry.resume();
      else found = await pipeline(entry, createWriteStream(target)).then(() => true);
    }
  };
  await Promise.all([pipeline(createReadStream(archive), createGunzip(), entries), save()]);
  if (!found) throw new Error(`the archive holds no ${basename(target)}`);
}

/** Writes the archive's file that is named like `target`. Nothing is unpacked before the hash has been checked. */
export async function fetchRelease(url: string, sha256: string, target: string, variables: Variables): Promise<void> {
  const archive = `${target}.tar.gz`;
  await mkdir(dirname(target), { recursive: true });
  try {
    const digest = await download(url, archive, variables);
    if (digest !== sha256) throw new Error(`it has the SHA-256 ${digest}, not the pinned ${sha256}`);
    await unpack(archive, target);
  } finally {
    await rm(archive, { force: true });
  }
}
