import type { Settings } from '../../common/settings.js';
import { clip } from '../../common/text.js';
import type { Dependencies } from '../dependencies.js';
import { openSession, type Session } from './session.js';
import { type Files, listed, localImports, PACKAGES, SOLUTION, SYSTEM_PACKAGES } from './workspace.js';

export interface HandedIn {
  source: string;
  explanation: string;
  packages?: string[];
  systemPackages?: string[];
  problem?: string;
}

/** Why the workspace holds nothing that could be checked. */
export async function objectionTo(settings: Settings, files: Files): Promise<string | undefined> {
  const source = files[SOLUTION];
  if (!source?.trim()) return `There is no ${SOLUTION}, or it is empty.`;
  // The check would look for such a module on PyPI.
  const local = await localImports(settings, files, source);
  return local.length > 0 ? `${SOLUTION} imports ${local.join(', ')}, but no other file is delivered.` : undefined;
}

/** Takes the script and the package lists, and nothing else, out of the workspace. */
export async function agentHandIn({ settings, store }: Dependencies, session: Session): Promise<HandedIn> {
  const { files, transcript } = await openSession(store, session);
  const last = transcript.turns.at(-1);
  const said = last?.exchanges.length === 0 ? last.text.trim() : '';
  const objection = await objectionTo(settings, files);
  if (objection) {
    const quote = said && ` It ended with: "${said.replace(/\s+/g, ' ').slice(0, 200)}"`;
    return { source: '', explanation: '', problem: `The agent gave no usable code. ${objection}${quote}` };
  }
  return {
    source: files[SOLUTION] ?? '',
    explanation: clip(said, 2000),
    packages: listed(files, PACKAGES),
    systemPackages: listed(files, SYSTEM_PACKAGES),
  };
}
