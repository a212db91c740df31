import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

/** The files that give a container's CPU time and the period that it is for, in both versions of cgroups. */
const QUOTAS = [['cpu.max'], ['cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us']];

/** The machine's cores, or the whole ones within its container's limit, which Node 20 does not look at. */
export function usableCores(cgroups = '/sys/fs/cgroup'): number {
  const limits = QUOTAS.flatMap((files) => {
    try {
      const text = files.map((file) => readFileSync(`${cgroups}/${file}`, 'utf8')).join(' ');
      const [time = 0, period = 1] = text.split(/\s+/).map(Number);
      return time > 0 ? Math.max(1, Math.floor(time / period)) : [];
    } catch {
      return [];
    }
  });
  return Math.min(availableParallelism(), ...limits);
}
