import type { CommandEnvironment } from '../../activities/agent/bash.js';
import type { Needs } from '../../activities/agent/workspace.js';
import { clip } from '../../common/text.js';
import { build } from '../loop/attempt.js';
import type { Loop } from '../loop/loop.js';

/** Builds what the agent's files need, as the check will, and what the plan names. */
export async function equip(
  loop: Loop,
  needs: Needs,
  planned = loop.assignment.plan.packages ?? [],
): Promise<CommandEnvironment> {
  const { added, excluded, systemPackages } = loop.state;
  const named = [...loop.options.basePackages, ...needs.packages];
  const guessed = [...needs.imported, ...added].filter((name) => !named.includes(name) && !excluded.includes(name));
  const built = await build(
    loop,
    [...new Set([...named, ...guessed, ...planned])].sort(),
    [...new Set([...systemPackages, ...needs.systemPackages])].sort(),
  );
  if (built.status === 'ready') return { environment: built.environment };
  // The agent cannot change the plan, so what that gets wrong must not stop its commands.
  const sound = planned.filter((name) => !built.packages.includes(name));
  if (planned.length > 0) return equip(loop, needs, sound.length < planned.length ? sound : []);

  // A package's name is only guessed from its module's. The agent's list overrules a guess that fails.
  const wrong = guessed.filter((name) => built.packages.includes(name));
  if (wrong.length === 0 || needs.packages.length === 0) return { problem: clip(built.message, 1500) };
  loop.state = { ...loop.state, excluded: [...loop.state.excluded, ...wrong] };
  return equip(loop, needs, planned);
}
