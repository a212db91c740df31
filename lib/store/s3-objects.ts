import type { Agent } from 'node:http';
import type { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import { AutoCoderError, hasCode, messageOf, TransientError } from '../../common/errors.js';
import type { Variables } from '../../common/settings.js';
import { parseS3Address } from './s3-address.js';

type Sdk = typeof import('@aws-sdk/client-s3');

export interface S3Object {
  /** `s3://bucket/key`. */
  address: string;
  size: number;
  etag: string;
  modifiedAt: Date;
}

/** 10,000 parts of this size make the largest upload 160 GiB, and four are in memory at a time. */
const PART_SIZE = 16 * 2 ** 20;

const connections = new WeakMap<Agent, Map<string, S3Objects>>();

/** Objects by `s3://` address, under the `AWS_*` settings. The SDK loads on first use, and connections are shared. */
export async function openS3(variables: Variables): Promise<S3Objects> {
  // The SDK is held at a version that supports Node 20, so its notice about later ones does not apply.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const [sdk, { agentFor }, profile] = await Promise.all([
    import('@aws-sdk/client-s3'),
    import('../network/index.js'),
    readProfile(variables),
  ]);
  const endpoint = variables.AWS_ENDPOINT_URL_S3 || variables.AWS_ENDPOINT_URL || undefined;
  if (endpoint && !/^https?:\/\/./.test(endpoint)) {
    throw new AutoCoderError('setup', `AWS_ENDPOINT_URL is "${endpoint}". It must start with https:// or http://.`);
  }
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = variables;
  const config = {
    endpoint,
    region: variables.AWS_REGION || variables.AWS_DEFAULT_REGION || profile.region || 'us-east-1',
    followRegionRedirects: true,
    forcePathStyle: endpoint !== undefined && variables.AUTOCODER_S3_PATH_STYLE !== 'false',
    // Without keys, the SDK looks for a profile or a workload identity.
    ...(accessKeyId && secretAccessKey
      ? { credentials: { accessKeyId, secretAccessKey, sessionToken: variables.AWS_SESSION_TOKEN } }
      : { profile: variables.AWS_PROFILE }),
    // Many compatible servers refuse the checksum trailers that the SDK adds by default.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    // The agent that forwards plain HTTP to a proxy would send the headers of such a request twice.
    ...(endpoint?.startsWith('http:') && { expectContinueHeader: false }),
  } as const;
  const agent = await agentFor({ ...variables, AWS_CA_BUNDLE: variables.AWS_CA_BUNDLE || profile.ca_bundle });
  const requestHandler = { connectionTimeout: 10_000, socketTimeout: 120_000, httpAgent: agent, httpsAgent: agent };
  // `clientConfig` is for the clients that fetch a profile's credentials.
  const routed = { ...config, requestHandler, clientConfig: { requestHandler } };
  const name = JSON.stringify(config);
  const known = connections.get(agent) ?? new Map<string, S3Objects>();
  const objects = known.get(name) ?? new S3Objects(sdk, new sdk.S3Client(routed), endpoint ?? 'AWS');
  connections.set(agent, known.set(name, objects));
  return objects;
}

/** Left to find a region itself, the SDK would wait for a cloud's metadata service wherever none is set. */
async function readProfile(variables: Variables): Promise<{ region?: string; ca_bundle?: string }> {
  const { parseKnownFiles } = await import('@smithy/core/config');
  const profiles = await parseKnownFiles({
    configFilepath: variables.AWS_CONFIG_FILE || undefined,
    filepath: variables.AWS_SHARED_CREDENTIALS_FILE || undefined,
  });
  return profiles[variables.AWS_PROFILE || 'default'] ?? {};
}

export class S3Objects {
  constructor(
    private readonly sdk: Sdk,
    private readonly client: S3Client,
    private readonly endpoint: string,
  ) {}

  /** The objects whose address starts with `prefix`, in key order, fetched a page at a time. */
  async *list(prefix: string, pageSize?: number): AsyncIterable<S3Object> {
    const { Bucket, Key: Prefix } = target(prefix);
    const request = { Bucket, Prefix, MaxKeys: pageSize };
    let ContinuationToken: string | undefined;
    do {
      const command = new this.sdk.ListObjectsV2Command({ ...request, ContinuationToken });
      const page = await this.explained(prefix, this.client.send(command));
      for (const { Key: key = '', Size, ETag, LastModified } of page.Contents ?? []) {
        // Consoles make an empty object of this kind to stand for a folder.
        if (!key.endsWith('/')) yield describe(Bucket, key, Size, ETag, LastModified);
      }
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
  }

  async head(address: string): Promise<S3Object | undefined> {
    const { Bucket, Key } = target(address);
    const command = new this.sdk.HeadObjectCommand({ Bucket, Key });
    const found = await this.explained(address, unlessMissing(this.client.send(command)));
    return found && describe(Bucket, Key, found.ContentLength, found.ETag, found.LastModified);
  }

  /** Hands the content to `consume`, so that a connection lost on the way is reported like any other fault. */
  async download<T>(address: string, consume: (content: Readable) => Promise<T>): Promise<T | undefined> {
    const command = new this.sdk.GetObjectCommand(target(address));
    const found = await this.explained(address, unlessMissing(this.client.send(command)));
    if (!found) return undefined;
    const content = found.Body as Readable;
    try {
      return await consume(content);
    } catch (error) {
      throw hasCode(error, 'ECONNRESET') ? this.explain(address, error) : error;
    } finally {
      content.destroy();
    }
  }

  /** Readers see the old object or the new. A stream of any length goes up in parts. */
  async upload(address: string, content: string | Uint8Array | Readable, contentType?: string): Promise<void> {
    const { Upload } = await import('@aws-sdk/lib-storage');
    const params = { ...target(address), Body: content, ContentType: contentType };
    await this.explained(address, new Upload({ client: this.client, params, partSize: PART_SIZE }).done());
  }

  async delete(address: string): Promise<void> {
    await this.explained(address, unlessMissing(this.client.send(new this.sdk.DeleteObjectCommand(target(address)))));
  }

  private explained<T>(address: string, request: Promise<T>): Promise<T> {
    return request.catch((error: unknown) => {
      throw this.explain(address, error);
    });
  }

  private explain(address: string, error: unknown): unknown {
    if (!(error instanceof Error) || error instanceof AutoCoderError) return error;
    const status = statusOf(error);
    if (error.name === 'NoSuchBucket') {
      return new AutoCoderError('bad_input', `The bucket of ${address} does not exist at ${this.endpoint}.`);
    }
    if (error.name === 'CredentialsProviderError' || status === 401 || status === 403) {
      return new AutoCoderError(
        'setup',
        `S3 at ${this.endpoint} refused access to ${address} (${error.name}). Check AWS_ACCESS_KEY_ID and ` +
          "AWS_SECRET_ACCESS_KEY or the worker's role, which must be able to list the bucket too.",
      );
    }
    // Anything else came from the content being uploaded.
    if (!('$metadata' in error || error.name === 'TimeoutError' || hasCode(error, 'ECONNRESET'))) {
      return error;
    }
    const message = `S3 at ${this.endpoint} failed on ${address}: ${messageOf(error) || error.name}.`;
    const passing = !status || status >= 500 || status === 429 || /Timeout|Expired/.test(error.name);
    return passing
      ? new TransientError('setup', `${message} If this lasts, check AWS_ENDPOINT_URL, and any proxy or AWS_CA_BUNDLE.`)
      : new AutoCoderError('setup', message, { cause: error });
  }
}

function target(address: string): { Bucket: string; Key: string } {
  const { bucket, key } = parseS3Address(address);
  return { Bucket: bucket, Key: key };
}

function describe(bucket: string, key: string, size = 0, etag = '', modifiedAt = new Date(0)): S3Object {
  return { address: `s3://${bucket}/${key}`, size, etag: etag.replaceAll('"', ''), modifiedAt };
}

function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

function unlessMissing<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: Error) => {
    if (statusOf(error) === 404 && error.name !== 'NoSuchBucket') return undefined;
    throw error;
  });
}
