import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Job, V1Pod } from '@kubernetes/client-node';
import { TransientError } from '../../../common/errors.js';
import { hashOf } from '../../../common/hash.js';
import type { RunOutcome, Work } from '../sandbox.js';
import type { Entry } from './archive.js';
import { ask, type Cluster } from './cluster.js';
import { Courier } from './courier.js';
import { COMMAND_CONTAINER, INPUT_HASH, type JobPlan, jobManifest, START_SECONDS, STARTED_BY } from './job-manifest.js';
import { JobObserver } from './job-observer.js';
import { JobLostError, type JobState, readJobState } from './job-state.js';

type Started = { pod: V1Pod; state: Extract<JobState, { phase: 'running' | 'ended' | 'evicted' }> };

const KILLED = 137;
const LOG_CHARACTERS = 16_000;
const TRANSFER_ATTEMPTS = 3;
/** The Job controller doubles its pause after each pod that a quota refuses, up to this. */
const LONGEST_BACKOFF_MS = 60_000;

/**
 * Starts the Job, or adopts the one of that name, and deletes it after `use`. It is left running when the worker
 * shuts down, and when the cancelled work only joined a Job that other work started.
 */
export async function withJob<T>(
  cluster: Cluster,
  plan: JobPlan,
  work: Work,
  use: (job: Job) => Promise<T>,
): Promise<T> {
  work.signal.throwIfAborted();
  const me = hashOf(work.id).slice(0, 32);
  const { resource, adopted } = await startOrAdopt(cluster, jobManifest(plan, cluster.settings, me), plan);
  const observer = new JobObserver(cluster, resource, work.signal);
  let keep = false;
  try {
    return await use(new Job(cluster, plan, observer, adopted, work.signal));
  } catch (error) {
    keep = work.signal.aborted && (!work.abandoned() || resource.metadata?.annotations?.[STARTED_BY] !== me);
    throw work.signal.aborted ? work.signal.reason : error;
  } finally {
    observer.close();
    if (!keep) await remove(cluster, plan, resource);
  }
}

async function startOrAdopt(
  cluster: Cluster,
  body: V1Job,
  plan: JobPlan,
): Promise<{ resource: V1Job; adopted: boolean }> {
  const [{ batch }, { namespace, name }] = [cluster, plan];
  const inputsOf = (job: V1Job): string | undefined => job.metadata?.annotations?.[INPUT_HASH];
  for (let round = 0; round < 2; round++) {
    const created = await ask(`create Jobs in ${namespace}`, batch.createNamespacedJob({ namespace, body }), 409);
    if (created) return { resource: created, adopted: false };
    const found = await ask(`read Jobs in ${namespace}`, batch.readNamespacedJob({ namespace, name }), 404);
    if (found && inputsOf(found) === inputsOf(body)) return { resource: found, adopted: true };
    // A source has changed since the earlier attempt, whose results would be taken for those of other files.
    if (found) await remove(cluster, plan, found);
  }
  throw new JobLostError(`The Job ${namespace}/${name} was replaced as the worker adopted it.`);
}

/** A Job that cannot be deleted now ends at its own deadline, and the cluster then removes it. */
async function remove({ batch }: Cluster, { namespace, name }: JobPlan, job: V1Job): Promise<void> {
  const body = { propagationPolicy: 'Background', preconditions: { uid: job.metadata?.uid } };
  await batch.deleteNamespacedJob({ namespace, name, body }).catch(() => {});
}

export class Job {
  constructor(
    private readonly cluster: Cluster,
    private readonly plan: JobPlan,
    private readonly observer: JobObserver,
    private readonly adopted: boolean,
    private readonly signal: AbortSignal,
  ) {}

  /** Sends the inputs, unless an earlier attempt did. Gives the pod's address, and when the command must end. */
  async start(entries: Entry[], canary?: string): Promise<{ address: string | undefined; endsAt: number }> {
    const started = await this.awaitPod();
    const age = await this.transfer(started, async (courier, again) => {
      const known = this.adopted || again ? await courier.age() : undefined;
      return known ?? courier.deliver(entries, canary);
    });
    return { address: started.pod.status?.podIP, endsAt: Date.now() + (this.plan.deadline - (age ?? 0)) * 1000 };
  }

  /** Waits for the command to end, or for its time to be up, and fetches what it left. */
  async finish(endsAt: number, results: string): Promise<RunOutcome> {
    let current = await this.awaitPod();
    while (current.state.phase === 'running' && Date.now() < endsAt) {
      await this.observer.awaitChange(Math.min(endsAt - Date.now(), 10_000));
      current = await this.awaitPod();
    }
    const [fits, log] = await Promise.all([
      this.transfer(current, (courier) => courier.collect(results, this.plan.disk)),
      this.readLog(current.pod),
    ]);
    const { state } = current;
    if (state.phase === 'evicted') return { exitCode: KILLED, limit: state.limit, log: `${log}\n${state.message}` };
    if (!fits) return { exitCode: KILLED, limit: 'disk', log };
    if (state.phase === 'running') return { exitCode: KILLED, limit: 'time', log };
    return { exitCode: state.exitCode, ...(state.limit && { limit: state.limit }), log };
  }

  private async awaitPod(): Promise<Started> {
    const since = Date.now();
    const giveUp = since + START_SECONDS * 1000;
    let unhindered = since;
    for (; ; await this.observer.awaitChange(1000)) {
      const observation = await this.observer.observe();
      const state = readJobState(observation);
      if (state.phase === 'fault') throw state.error;
      if (state.phase !== 'waiting') return { pod: observation.pod as V1Pod, state };
      // Waiting behind other Jobs is a queue, not a fault. Once there is room, the cluster's next try is still to come.
      if (!state.obstacle) unhindered = Date.now();
      else if (state.needsRoom && (await this.observer.othersAtWork()))
        unhindered = Date.now() + Math.min(Date.now() - since, LONGEST_BACKOFF_MS);
      if (Date.now() > Math.min(giveUp, unhindered + this.cluster.settings.patience * 1000)) {
        const late = `The pod of the Job ${this.plan.name} did not start in ${START_SECONDS / 60} minutes.`;
        throw new TransientError('setup', state.obstacle ?? late);
      }
    }
  }

  /** After a broken transfer the pod's state often tells the real cause. Gives undefined if it was evicted. */
  private async transfer<T>(
    started: Started,
    move: (courier: Courier, again: boolean) => Promise<T>,
  ): Promise<T | undefined> {
    for (let attempt = 1, current = started; current.state.phase !== 'evicted'; attempt++) {
      try {
        const courier = new Courier(this.cluster, this.plan.namespace, current.pod.metadata?.name ?? '', this.signal);
        return await move(courier, attempt > 1);
      } catch (error) {
        if (!(error instanceof TransientError)) throw error;
        await sleep(attempt * 1000, undefined, { signal: this.signal });
        current = await this.awaitPod();
        if (attempt === TRANSFER_ATTEMPTS) throw error;
      }
    }
    return undefined;
  }

  /** The log only adds detail, so a run does not fail for the lack of it. */
  private async readLog(pod: V1Pod): Promise<string> {
    const { namespace } = this.plan;
    const request = { namespace, name: pod.metadata?.name ?? '', container: COMMAND_CONTAINER, tailLines: 200 };
    const log = await ask(`read logs in ${namespace}`, this.cluster.core.readNamespacedPodLog(request)).catch(
      (error: Error) => `[${error.message}]`,
    );
    return String(log ?? '').slice(-LOG_CHARACTERS);
  }
}
