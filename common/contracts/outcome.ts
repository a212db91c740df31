// What the `generate` workflow returns, and what it says of itself while it runs.
import type { Diagnosis } from './check.js';
import type { Evidence, TaskDefinition, Verdict } from './task.js';
import type { TokenUsage } from './usage.js';
import type { Fields, Values } from './values.js';

export interface Plan {
  description: string;
  approach: string;
  /** The interface that the code and the tests are both written to. */
  functions: { signature: string; behaviour: string }[];
  /** What the model chose where the request was silent. */
  assumptions: string[];
  /** On the agent backend: what is installed before its first command. */
  packages?: string[];
}

/** What was done to get an attempt. */
export type Action = 'draft' | 'fresh draft' | 'repair' | 'rebuild' | 'test review' | 'new tests' | 'edited tests';

export interface HistoryEntry {
  /** Candidates that ran side by side share a number. */
  attempt: number;
  action: Action;
  /** The diagnosis that led to this attempt. */
  diagnosis?: Diagnosis;
  source: string;
  /** The index of the entry that this one changed. */
  basedOn?: number;
  passed: boolean;
  summary: string;
  error?: string;
  /** The repair broke something that had passed, and was not kept. */
  rolledBack?: boolean;
}

export interface Revision {
  test: string;
  change: 'changed' | 'dropped';
  reason: string;
}

export interface Usage extends TokenUsage {
  totalTokens: number;
  /** Present when `budget.prices` is set. */
  dollars?: number;
  steps: Record<string, TokenUsage>;
}

export interface LogMessage {
  role: 'user' | 'assistant' | 'sandbox' | 'tool';
  /** For one of the agent's tool calls, the tool's name. */
  step: string;
  content: string;
  /** Set on a tool call that failed or was refused. */
  failed?: true;
}

/** By the tool's name. */
export type ToolCalls = Record<string, { calls: number; failed: number }>;

export interface Solution {
  /** The model's explanation. */
  prefix: string;
  imports: string;
  /** All but the imports. */
  code: string;
  /** The whole of `solution.py`. */
  source: string;
}

/** The fields of a result that are plain data. */
export interface Findings {
  /** False only when `verdict` is `failed`. */
  success: boolean;
  verdict: Verdict;
  evidence: Evidence[];
  /** Each test that was changed or dropped, with the reason. */
  revisions: Revision[];
  plan: Plan;
  solution: Solution;
  tests: string;
  /** The last check's test results, and what the script printed. */
  output: string;
  exitCode: number;
  error?: string;
  attempts: number;
  history: HistoryEntry[];
  messages: LogMessage[];
  /** How often the agent used each tool. Empty on the pipeline backend. */
  toolCalls: ToolCalls;
  /** The image, or the local environment, that the checks ran in. */
  image?: string;
  detectedPackages: string[];
  detectedSystemPackages: string[];
  /** Pandera code for each sample that is a table. */
  generatedSchemas: Record<string, string>;
  /** What the model was told about the samples. */
  dataContext: string;
  /** The documents that the prompts drew on. */
  sources: string[];
  /** What this run spent. A cached result spent nothing. */
  usage: Usage;
  cached: boolean;
}

export interface Outcome extends Findings {
  /** Absent when the run failed. */
  task?: TaskDefinition;
  samples: Values;
  sampleOutputs?: Values;
}

export interface Step {
  label: string;
  status: 'running' | 'done' | 'failed';
  detail?: string;
}

/** What an interactive run waits for. */
export type Pending = { id: number } & (
  | { kind: 'question'; question: string }
  | {
      kind: 'approval';
      source: string;
      tests: string;
      verdict: Verdict;
      evidence: Evidence[];
      /** The declared outputs, and their values for the samples. */
      outputs?: Fields;
      sampleOutputs?: Values;
      assumptions?: string[];
      /** The script that this one changes: the one that was rejected, or the user's own. */
      earlierSource?: string;
    }
);

export interface Progress {
  steps: Step[];
  pending?: Pending;
}

export interface RunState extends Progress {
  messages: LogMessage[];
  code: string;
  iteration: number;
  error?: string;
  output: string;
}
