import { hashOf } from '../../../common/hash.js';

/** The kernel keeps some limits by user, across containers, so each container gets a user id of its own. */
export function userFor(container: string): number {
  return 20_000 + (Number.parseInt(hashOf(container).slice(0, 8), 16) % 40_000);
}
