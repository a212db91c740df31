// What can be learnt from Python source without running it. Source that does not parse is an answer, never an
// exception: the worker's Python may be older than the sandbox's.
import type { Values } from '../../common/contracts/values.js';
import { AutoCoderError } from '../../common/errors.js';
import type { Settings } from '../../common/settings.js';
import { askParser } from './parser.js';

export interface SolutionAnalysis {
  /** Dotted and absolute, from any depth. Without those that the script can do without. */
  imports: string[];
  /** Packages that it needs but never imports, such as `openpyxl` for `to_excel`. */
  impliedPackages: string[];
  /** The modules that it imports before it does anything else, which are safe to load ahead of it. */
  topLevelImports: string[];
  /** The leading block of imports, and the rest. */
  parts: { imports: string; code: string };
  /** Equal for programs that differ only in comments, docstrings or layout. */
  fingerprint: string;
  syntaxError?: string;
  /** Definite breaches of the script contract. */
  faults: string[];
}

export interface TestsAnalysis {
  imports: string[];
  syntaxError?: string;
  tests: {
    /** `test_x` or `TestA::test_x`. */
    name: string;
    /** With its decorators. */
    source: string;
    /** Whether it checks anything that can fail. */
    asserts: boolean;
  }[];
}

export interface Mutant {
  source: string;
  /** Such as `line 12: >= to >`. */
  description: string;
}

export interface SampleFacts {
  /** Only the outputs that stayed the same on a changed sample. */
  outputs: Values;
  sampleRows: string[][];
  /** A value that stands in the request is no paste. */
  requestText: string;
}

export interface FixEvidence {
  /** The lines of the old code that raised. Without any, every line may be the failing one. */
  failedLines?: number[];
  /** Whether tests that check results, and not merely that nothing is raised, pass after the fix. */
  backedByTests?: boolean;
}

export function analyzeSolution(settings: Settings, source: string): Promise<SolutionAnalysis> {
  return askParser(settings, 'solution', [source]);
}

export function analyzeTests(settings: Settings, source: string): Promise<TestsAnalysis> {
  return askParser(settings, 'tests', [source]);
}

/** One test with the imports, helpers, fixtures and constants that it needs, and no other test. */
export async function testWithContext(settings: Settings, source: string, name: string): Promise<string> {
  const text = await askParser<string | null>(settings, 'context', [source], testName(name));
  if (text === null) throw new AutoCoderError('failed', `The test file has no test named ${name}.`);
  return text;
}

/** Swaps one test, or with null drops it. The replacement may add imports; all other text stays byte for byte. */
export function replaceTest(
  settings: Settings,
  source: string,
  name: string,
  replacement: string | null,
): Promise<{ source: string } | { error: string }> {
  return askParser(settings, 'replace', [source], testName(name), replacement);
}

/** `added`, with a new name for each test, helper, fixture, constant or import that would replace one of `kept`. */
export function withoutShadowing(settings: Settings, kept: string, added: string): Promise<string> {
  return askParser(settings, 'unshadow', [kept, added]);
}

/** The name in the source for a pytest id such as `test_solution.py::TestA::test_x[empty]`. */
export function testName(id: string): string {
  return id.replace(/\[.*$/s, '').replace(/^.*\.py::/, '');
}

/** Small changes to the logic, spread over the script, and always the same for the same source. */
export function mutants(settings: Settings, source: string, limit: number): Promise<Mutant[]> {
  return askParser(settings, 'mutants', [source], Math.floor(limit));
}

/** Messages about a sample's answer or rows that stand in the source as literals. */
export function findPasted(settings: Settings, source: string, facts: SampleFacts): Promise<string[]> {
  return askParser(settings, 'pasted', [source], facts.outputs, facts.sampleRows, facts.requestText);
}

/** Why a fix is not acceptable: it only swallows the exception, or only deletes or disables the failing code. */
export async function judgeFix(
  settings: Settings,
  before: string,
  after: string,
  { failedLines = [], backedByTests = false }: FixEvidence = {},
): Promise<string | undefined> {
  return (await askParser<string | null>(settings, 'fix', [before, after], failedLines, backedByTests)) ?? undefined;
}
