// Stands for a worker: runs the sandbox that its argument describes.

import { readSettings } from '../../../../dist/common/settings.js';
import { BubblewrapSandbox } from '../../../../dist/lib/sandbox/bubblewrap/bubblewrap-sandbox.js';

const sandbox = await BubblewrapSandbox.open(readSettings());
await sandbox.run(JSON.parse(process.argv[2]), { variables: {} });
