import type { ColumnCheck, TableContract } from '../../common/contracts/tables.js';
import type { Evidence } from '../../common/contracts/task.js';
import type { TokenUsage } from '../../common/contracts/usage.js';
import type { Ref } from '../../common/contracts/values.js';
import { askForJson } from '../../lib/model/index.js';
import type { Dependencies } from '../dependencies.js';
import { modelFor } from '../loop/ask-model.js';
import { contractsOf, loadSpec } from '../loop/task-spec.js';
import { constraintChecks } from '../prompts/constraints.js';
import { admitInputs } from '../run/inputs.js';
import { cancellation } from '../runtime.js';

/** Turns the user's constraints into column checks, in one call, and tries them on the samples. */
export async function constraints(
  dependencies: Dependencies,
  input: { job: Ref; maxTokens?: number },
): Promise<{ contracts: Record<string, TableContract>; evidence: Evidence[]; usage: TokenUsage }> {
  const spec = await loadSpec(dependencies.store, input.job);
  const plain = contractsOf(spec);
  const question = {
    step: 'constraints',
    maxTokens: input.maxTokens,
    messages: constraintChecks.messages(spec.request.constraints, plain),
  };
  const answer = await askForJson(
    await modelFor(dependencies, spec),
    question,
    constraintChecks.schema,
    cancellation(),
  );
  const warning = (detail: string): Evidence => ({ check: 'constraints', status: 'warning', detail });
  if (answer.status !== 'ok') {
    return {
      contracts: plain,
      evidence: [warning(`The constraints are not checked on later files: ${answer.reason}`)],
      usage: answer.usage,
    };
  }
  const contracts = constraintChecks.apply(spec.request.constraints, plain, answer.value);
  const checksOf = (name: string): ColumnCheck[] => contracts[name]?.columns.flatMap(({ checks = [] }) => checks) ?? [];
  const checked = Object.entries(spec.samples).flatMap(([name, { original }]) =>
    checksOf(name).length > 0 ? [[name, original]] : [],
  );
  const { violations } = await admitInputs(dependencies, spec.signature.inputs, contracts, Object.fromEntries(checked));
  const covered = new Set(
    Object.keys(contracts)
      .flatMap(checksOf)
      .map(({ constraint }) => constraint),
  );
  const detail = `Checked on every file, as column checks: ${[...covered].map((text) => JSON.stringify(text)).join(', ')}.`;
  const passed: Evidence[] =
    covered.size > 0 && violations.length === 0 ? [{ check: 'constraints', status: 'passed', detail }] : [];
  return { contracts, evidence: [...passed, ...violations.map(warning)], usage: answer.usage };
}
