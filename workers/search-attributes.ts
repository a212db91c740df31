import type { NativeConnection } from '@temporalio/worker';
import type { Logger } from 'pino';
import { SEARCH_ATTRIBUTES } from '../common/contracts/temporal.js';
import { messageOf } from '../common/errors.js';

const RECHECK_MS = 30_000;
const INDEXED_TYPES = { KEYWORD: 2, INT: 3 };

/**
 * Tells whether the namespace has our search attributes, and adds them where that is allowed. A workflow that sets an
 * unknown one is stuck for good, so without them workflows set none.
 */
export function watchSearchAttributes(
  connection: NativeConnection,
  namespace: string,
  log: Logger,
): () => Promise<boolean> {
  const attributes = Object.values(SEARCH_ATTRIBUTES);
  const query = attributes.map(({ name }) => `${name} IS NOT NULL`).join(' AND ');
  const probe = (): Promise<unknown> =>
    connection.workflowService.listWorkflowExecutions({ namespace, query, pageSize: 1 });
  const register = async (): Promise<void> => {
    const searchAttributes = Object.fromEntries(attributes.map(({ name, type }) => [name, INDEXED_TYPES[type]]));
    await connection.operatorService.addSearchAttributes({ namespace, searchAttributes });
    await probe();
  };
  const look = (): Promise<boolean> =>
    probe()
      .catch(register)
      .then(
        () => true,
        (error: unknown) => {
          const wanted = attributes.map(({ name, type }) => `${name} (${type})`).join(', ');
          log.warn({ reason: messageOf(error) }, `Runs have no search attributes until the namespace has ${wanted}`);
          return false;
        },
      );

  let known = look();
  let lookedAt = Date.now();
  return async () => {
    if (!(await known) && Date.now() - lookedAt > RECHECK_MS) {
      lookedAt = Date.now();
      known = look();
    }
    return known;
  };
}
