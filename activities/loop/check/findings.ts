import type { CheckReport, Failure, Probe } from '../../../common/contracts/check.js';
import type { Evidence } from '../../../common/contracts/task.js';

/** What one part of a check found. */
export interface Findings {
  failures?: Failure[];
  passing?: Probe[];
  evidence?: Evidence[];
  advice?: string[];
}

export function merge(...parts: (Findings | undefined)[]): Pick<CheckReport, keyof Findings> {
  return {
    failures: parts.flatMap((part) => part?.failures ?? []),
    passing: parts.flatMap((part) => part?.passing ?? []),
    evidence: parts.flatMap((part) => part?.evidence ?? []),
    advice: parts.flatMap((part) => part?.advice ?? []),
  };
}

export function succeeded(probe: Probe, detail: string): Findings {
  return { passing: [probe], evidence: [{ check: probe.id, status: 'passed', detail }] };
}

export function failed(failure: Failure): Findings {
  return {
    failures: [failure],
    evidence: [{ check: failure.id, status: 'failed', detail: failure.message.split('\n')[0] ?? '' }],
  };
}

/** A fact that speaks neither for the code nor against it. */
export function noted(check: string, detail: string): Findings {
  return { evidence: [{ check, status: 'passed', detail }] };
}

export function warned(check: string, detail: string): Findings {
  return { evidence: [{ check, status: 'warning', detail }] };
}
