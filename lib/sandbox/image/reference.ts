import { AutoCoderError } from '../../../common/errors.js';

export interface ImageReference {
  host: string;
  repository: string;
  /** A tag or a digest. */
  version: string;
}

const PART = '[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*';
const NAME = new RegExp(`^(${PART}(?:/${PART})*)(?::(\\w[\\w.-]{0,127}))?(?:@(sha256:[0-9a-f]{64}))?$`);

/** Reads an image's name as Docker does: `python:3.12` is `docker.io/library/python:3.12`. */
export function parseReference(image: string): ImageReference {
  const [, first = '', rest = ''] = /^([A-Za-z0-9.-]+(?::\d+)?)\/(.*)$/.exec(image) ?? [];
  const hasHost = /[.:]|^localhost$/.test(first);
  const [, path, tag, digest] = NAME.exec(hasHost ? rest : image) ?? [];
  if (!path) {
    throw new AutoCoderError('bad_input', `"${image}" is not an image's name, such as registry.example.com/team/name.`);
  }
  const host = hasHost ? first : 'docker.io';
  const repository = host === 'docker.io' && !path.includes('/') ? `library/${path}` : path;
  return { host, repository, version: digest ?? tag ?? 'latest' };
}
