import { AutoCoderError } from '../../common/errors.js';

export interface S3Location {
  bucket: string;
  /** As written: nothing is percent-decoded. Empty for the whole bucket. */
  key: string;
}

export function isS3Address(text: string): boolean {
  return text.startsWith('s3://');
}

export function parseS3Address(address: string): S3Location {
  const [, bucket, key = ''] = /^s3:\/\/([A-Za-z0-9][\w.-]{0,254})(?:\/(.*))?$/s.exec(address) ?? [];
  // Some servers and proxies resolve dot segments, which would lead out of an allowed prefix.
  if (!bucket || key.split(/[/\\]/).some((part) => part === '.' || part === '..')) {
    throw new AutoCoderError(
      'bad_input',
      `${JSON.stringify(address)} is not an S3 address. Write s3://bucket/key, with no "." or ".." as a folder.`,
    );
  }
  return { bucket, key };
}

/** The address with one slash at its end, so that `s3://b/in` does not cover `s3://b/inner`. */
export function asS3Folder(address: string): string {
  return address.replace(/\/*$/, '/');
}
