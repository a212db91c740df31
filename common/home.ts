// The home holds users' data, model replies and the server's database, so it is closed to other accounts.
import { chmodSync, mkdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, sep } from 'node:path';
import { explainWrite } from './disk.js';
import { AutoCoderError } from './errors.js';
import type { Settings } from './settings.js';

const STICKY = 0o1000;

/** The variable that moves a folder of ours: its own if that is set, and otherwise the home's. */
export function settingFor({ home }: Settings, folder: string, own: string): string {
  return folder.startsWith(home + sep) ? 'AUTOCODER_HOME' : own;
}

/**
 * Makes one of our folders, closed to other accounts, before its first use. Inside the home, this also closes the home
 * and the folder if they are open. A folder elsewhere that exists keeps its mode, since it may be shared on purpose.
 */
export function makePrivate(settings: Settings, folder: string, setting = 'AUTOCODER_HOME'): void {
  const { home } = settings;
  const inHome = folder.startsWith(home + sep);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!inHome) return;
    const { mode, uid } = statSync(home);
    if (!(mode & STICKY) && home !== homedir() && uid === process.getuid?.()) {
      if (mode & 0o077) chmodSync(home, mode & 0o7700);
    } else closeParts(home);
  } catch (error) {
    throw explainWrite(error, inHome ? home : folder, settingFor(settings, folder, setting));
  }
}

/** For a home that is not ours alone to close, such as /tmp or a mounted volume. */
function closeParts(home: string): void {
  for (const part of ['run', 'temporal', 'logs', 'store', 'cache']) {
    const folder = join(home, part);
    const found = statSync(folder, { throwIfNoEntry: false });
    if (!found) continue;
    if (found.uid === process.getuid?.()) chmodSync(folder, found.mode & 0o7700);
    // Whoever owns these decides which server we talk to.
    else if (part === 'run' || part === 'temporal') {
      throw new AutoCoderError(
        'setup',
        `${folder} belongs to another account. Set AUTOCODER_HOME to a folder of yours.`,
      );
    }
  }
}
