// Links the pinned programs into FOLDER/bin while the image is built, so that a worker downloads none when it starts.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { readSettings } from '../dist/common/settings.js';
import { findProgram } from '../dist/lib/programs/find-program.js';

const [folder] = process.argv.slice(2);
const settings = readSettings({ ...process.env, AUTOCODER_CACHE: folder });
mkdirSync(join(folder, 'bin'), { recursive: true });
for (const name of ['uv', 'bwrap']) symlinkSync(await findProgram(name, settings), join(folder, 'bin', name));
