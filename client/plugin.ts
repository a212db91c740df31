// Lets a user's own Temporal client and worker read what our workflows write.
import type { ClientOptions, ClientPlugin } from '@temporalio/client';
import type { DataConverter, Payload, PayloadCodec, SerializationContext } from '@temporalio/common';
import type { ReplayWorkerOptions, WorkerOptions, WorkerPlugin } from '@temporalio/worker';
import { CHILD_ID_PREFIX } from '../common/contracts/temporal.js';
import { dataConverter } from '../workers/codecs/data-converter.js';
import { UnknownKeyError } from '../workers/codecs/encryption.js';
import { ClientContext } from './context.js';
import type { AutoCoderOptions } from './options.js';
import { StoredDir, StoredFile } from './values/stored.js';
import type { DirReference, FileReference } from './workflow/types.js';

function isOurChild(context?: SerializationContext): boolean {
  return context?.type === 'workflow' && context.workflowId.startsWith(CHILD_ID_PREFIX);
}

/** Our workers do not have the user's codecs, so those leave our child workflows' payloads alone. */
function exceptForOurChildren(codec: PayloadCodec): PayloadCodec {
  return {
    encode: async (payloads, context) => (isOurChild(context) ? payloads : codec.encode(payloads, context)),
    decode: async (payloads, context) => (isOurChild(context) ? payloads : codec.decode(payloads, context)),
  };
}

/** Give it to both: `new Client({ plugins: [plugin] })` and `Worker.create({ plugins: [plugin] })`. */
export class AutoCoderPlugin implements ClientPlugin, WorkerPlugin {
  readonly name = 'temporal-autocoder';
  readonly #context: ClientContext;
  #codecs?: PayloadCodec[];

  /** The store and the encryption keys must be those of AutoCoder's workers. */
  constructor({ settings }: Pick<AutoCoderOptions, 'settings'> = {}) {
    this.#context = new ClientContext(settings);
  }

  configureClient(options: Omit<ClientOptions, 'plugins'>): Omit<ClientOptions, 'plugins'> {
    return this.#withCodecs(options);
  }

  configureWorker(options: WorkerOptions): WorkerOptions {
    return this.#withCodecs(options);
  }

  configureReplayWorker(options: ReplayWorkerOptions): ReplayWorkerOptions {
    return this.#withCodecs(options);
  }

  /** For activities and clients: the content of a file or folder that `runTask` gave. */
  open(file: FileReference): Promise<StoredFile>;
  open(folder: DirReference): Promise<StoredDir>;
  async open(output: FileReference | DirReference): Promise<StoredFile | StoredDir> {
    const store = await this.#context.store();
    return 'blob' in output ? new StoredFile(store, output) : new StoredDir(store, output);
  }

  #withCodecs<T extends { dataConverter?: DataConverter }>(options: T): T {
    const theirs = options.dataConverter?.payloadCodecs ?? [];
    const ours: PayloadCodec = {
      encode: async (payloads, context) => {
        let encoded = payloads;
        for (const codec of await this.#ownCodecs()) encoded = await codec.encode(encoded, context);
        return encoded;
      },
      decode: (payloads, context) =>
        Promise.all(payloads.map((payload) => this.#decode(payload, context, theirs.length > 0))),
    };
    const payloadCodecs = [...theirs.map(exceptForOurChildren), ours];
    return { ...options, dataConverter: { ...options.dataConverter, payloadCodecs } };
  }

  async #ownCodecs(): Promise<PayloadCodec[]> {
    this.#codecs ??= dataConverter(this.#context.settings, await this.#context.store()).payloadCodecs ?? [];
    return this.#codecs;
  }

  /** A user's codec may label what it encrypts as ours does, so an unknown key may be that codec's. */
  async #decode(payload: Payload, context: SerializationContext | undefined, hasOthers: boolean): Promise<Payload> {
    let decoded = [payload];
    for (const codec of (await this.#ownCodecs()).toReversed()) {
      decoded = await codec.decode(decoded, context).catch((error: unknown) => {
        if (hasOthers && !isOurChild(context) && error instanceof UnknownKeyError) return decoded;
        throw error;
      });
    }
    return decoded[0] ?? payload;
  }
}
