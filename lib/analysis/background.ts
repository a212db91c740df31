import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

/** A warm child process keeps this one alive only while someone waits for it. */
export function holdOpen(child: ChildProcess, hold: boolean): void {
  for (const handle of [child, ...(child.stdio as (Socket | null)[])]) {
    if (hold) handle?.ref();
    else handle?.unref();
  }
}
