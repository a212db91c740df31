// Mappings are no part of a version's identity, so that a new name for a column leaves every earlier result standing.
// Instead each row notes the mappings that it depends on.
import type { Mapping } from '../../common/contracts/tables.js';
import type { TaskDefinition } from '../../common/contracts/task.js';
import { hashOf } from '../../common/hash.js';
import type { Mapped, Row } from '../../lib/batch-folder/index.js';

type Batch = { request: { each: string }; versions: { name: string; task: TaskDefinition }[] };

const markOf = (value: unknown): string => hashOf(value).slice(0, 12);
const markOfAll = (items: unknown[]): string | undefined =>
  items.length > 0 ? markOf(items.map(markOf).sort()) : undefined;

/** A folder has many rows, and each is compared with these. */
const known = new WeakMap<Batch, { byVersion: Map<string, Mapped>; all?: string }>();

function marksOf(batch: Batch): { byVersion: Map<string, Mapped>; all?: string } {
  const cached = known.get(batch);
  if (cached) return cached;
  const byVersion = new Map<string, Mapped>();
  for (const { name, task } of batch.versions) {
    const own = Object.entries(task.contracts).flatMap(([input, { mappings = [] }]) =>
      mappings.map((mapping) => ({ input, mapping })),
    );
    const names = own.filter(({ input, mapping }) => input === batch.request.each && mapping.column === undefined);
    const common = markOfAll(own.filter((one) => !names.includes(one)));
    if (own.length > 0) byVersion.set(name, { common, names: names.map(({ mapping }) => markOf(mapping)).sort() });
  }
  const marks = { byVersion, all: markOfAll([...byVersion]) };
  known.set(batch, marks);
  return marks;
}

/** What a finished row depends on. `renamed` are the mappings of names that its file needed. */
export function mappedOf(batch: Batch, { status, version = '' }: Row, renamed: Mapping[] = []): Mapped | undefined {
  const { byVersion, all } = marksOf(batch);
  const common = status === 'ok' ? byVersion.get(version)?.common : all;
  const names = status === 'ok' && renamed.length > 0 ? renamed.map(markOf) : undefined;
  return common || names ? { common, names } : undefined;
}

/** Whether a row would come out the same under the mappings of today. Any change may help a file that is not `ok`. */
export function isMappedAlike(batch: Batch, { status, version = '', mapped }: Row): boolean {
  const { byVersion, all } = marksOf(batch);
  if (status !== 'ok') return mapped?.common === all;
  const now = byVersion.get(version);
  return mapped?.common === now?.common && (mapped?.names ?? []).every((mark) => now?.names?.includes(mark));
}
