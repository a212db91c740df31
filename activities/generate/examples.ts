import { readFile } from 'node:fs/promises';
import type { Example } from '../../common/contracts/request.js';
import { checkScalar, isContent } from '../../common/contracts/scalars.js';
import type { TableContract } from '../../common/contracts/tables.js';
import type { Fields, FileValue, Signature, Values } from '../../common/contracts/values.js';
import { clip, fence } from '../../common/text.js';
import { previewValue } from '../../lib/compare/index.js';
import type { Store } from '../../lib/store/index.js';
import type { Dependencies } from '../dependencies.js';
import type { TaskSpec } from '../loop/task-spec.js';
import { admitInputs, resolveContent } from '../run/inputs.js';

/** A file up to this size is shown to the model whole. */
const SHOWN_BYTES = 1500;

async function show(store: Store, fields: Fields, values: Values): Promise<string> {
  const lines = Object.entries(fields).map(async ([name, field]) => {
    const value = values[name];
    if (value === undefined) return [];
    if (!isContent(field)) return [`${name} = ${clip(JSON.stringify(value), SHOWN_BYTES)}`];
    const blob = field.type === 'file' ? (value as FileValue).blob : undefined;
    const text = blob && blob.size <= SHOWN_BYTES ? await readFile(await store.localPath(blob), 'utf8') : undefined;
    return [
      text === undefined || text.includes('\0')
        ? `${name}: ${await previewValue(store, field, value)}`
        : `${name}:\n${fence(text)}`,
    ];
  });
  return (await Promise.all(lines)).flat().join('\n');
}

/** Checks the user's example against the signature, and reads its files. */
export async function readExample(
  dependencies: Dependencies,
  signature: Signature,
  contracts: Record<string, TableContract>,
  example: Example,
): Promise<TaskSpec['examples'][number]> {
  const { inputs } = await admitInputs(dependencies, signature.inputs, contracts, example.inputs);
  const outputs: Values = {};
  for (const [name, field] of Object.entries(signature.outputs)) {
    const value = example.outputs[name];
    if (value === undefined) continue;
    outputs[name] = isContent(field)
      ? await resolveContent(dependencies, `expected output "${name}"`, field, value)
      : checkScalar(`Expected output "${name}"`, field, value);
  }
  const { store } = dependencies;
  const given = (await show(store, signature.inputs, inputs)) || 'the samples';
  const shown = `Given:\n${given}\nExpected:\n${await show(store, signature.outputs, outputs)}`;
  return { ...example, inputs, outputs, shown } as TaskSpec['examples'][number];
}
