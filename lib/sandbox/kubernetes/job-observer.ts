import { setTimeout as sleep } from 'node:timers/promises';
import { type CoreV1Event, type V1Job, type V1Pod, Watch } from '@kubernetes/client-node';
import { TransientError } from '../../../common/errors.js';
import { ask, type Cluster } from './cluster.js';
import { MANAGED } from './job-manifest.js';
import type { Observation } from './job-state.js';

/** How long the API may be out of reach before the activity gives up. */
const OUTAGE_MS = 30_000;
/** Events only explain a delay, so a pod that starts at once costs no look at them. */
const EVENTS_AFTER_MS = 2000;

/** Reads a Job's objects. A watch only cuts the wait between readings short, so nothing depends on its staying up. */
export class JobObserver {
  private readonly namespace: string;
  private readonly labelSelector: string;
  private readonly since = Date.now();
  private watch: Promise<AbortController> | undefined;
  private changed = new AbortController();
  private sawPod = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly job: V1Job,
    private readonly signal: AbortSignal,
  ) {
    this.namespace = job.metadata?.namespace ?? '';
    // By uid, because the pod of an earlier Job of this name may still be ending.
    this.labelSelector = `batch.kubernetes.io/controller-uid=${job.metadata?.uid}`;
  }

  async observe(): Promise<Observation> {
    for (const giveUp = Date.now() + OUTAGE_MS; ; await sleep(1000, undefined, { signal: this.signal })) {
      this.signal.throwIfAborted();
      this.changed = new AbortController();
      try {
        return await this.read();
      } catch (error) {
        if (!(error instanceof TransientError) || Date.now() > giveUp) throw error;
      }
    }
  }

  /** Waits until the pod has changed since the last reading, or at most `ms`. */
  async awaitChange(ms: number): Promise<void> {
    const path = `/api/v1/namespaces/${this.namespace}/pods`;
    const wake = (): void => this.changed.abort();
    const ended = (): void => {
      // Later, so that a watch that keeps failing does not spin.
      setTimeout(() => {
        this.watch = undefined;
        wake();
      }, 1000).unref();
    };
    // Version 0 takes the API server's cache as it is. Waiting for the latest can time out on a quiet cluster.
    this.watch ??= new Watch(this.cluster.config)
      .watch(path, { labelSelector: this.labelSelector, resourceVersion: '0' }, wake, ended)
      .catch(() => new AbortController());
    const signal = AbortSignal.any([this.signal, this.changed.signal]);
    await sleep(Math.max(ms, 0), undefined, { signal }).catch(() => {});
  }

  /** Whether other Jobs are at work in the namespace, and so will make room. */
  async othersAtWork(): Promise<boolean> {
    const labelSelector = Object.entries(MANAGED)
      .map((label) => label.join('='))
      .join();
    const request = { namespace: this.namespace, labelSelector, fieldSelector: 'spec.nodeName!=,status.phase!=Failed' };
    const pods = this.cluster.core.listNamespacedPod({ ...request, limit: 1 });
    return (await ask(`list pods in ${this.namespace}`, pods)).items.length > 0;
  }

  close(): void {
    void this.watch?.then((watch) => watch.abort());
  }

  private async read(): Promise<Observation> {
    const { namespace, labelSelector } = this;
    const list = async (): Promise<V1Pod | undefined> =>
      (await ask(`list pods in ${namespace}`, this.cluster.core.listNamespacedPod({ namespace, labelSelector })))
        .items[0];
    let pod = await list();
    let job: V1Job | undefined = this.job;
    if (pod ? pod.metadata?.deletionTimestamp : this.sawPod || this.isLate()) {
      const request = this.cluster.batch.readNamespacedJob({ namespace, name: this.job.metadata?.name ?? '' });
      const current = await ask(`read Jobs in ${namespace}`, request, 404);
      job = current?.metadata?.uid === this.job.metadata?.uid ? current : undefined;
      // The Job may count a pod that was made since the list.
      pod ??= await list();
    }
    this.sawPod ||= pod !== undefined;
    const delayed = this.isLate() && (!pod || pod.status?.phase === 'Pending');
    return { job, pod, events: delayed ? await this.events((pod ?? this.job).metadata?.uid) : [] };
  }

  private isLate(): boolean {
    return Date.now() - this.since > EVENTS_AFTER_MS;
  }

  private async events(uid: string | undefined): Promise<CoreV1Event[]> {
    const { namespace } = this;
    const request = this.cluster.core.listNamespacedEvent({ namespace, fieldSelector: `involvedObject.uid=${uid}` });
    const time = (event: CoreV1Event): number => new Date(event.lastTimestamp ?? event.eventTime ?? 0).getTime();
    return (await ask(`list events in ${namespace}`, request)).items.sort((a, b) => time(a) - time(b));
  }
}
