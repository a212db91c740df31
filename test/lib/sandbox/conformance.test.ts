import { readSettings } from '../../../common/settings.js';
import { selectSandbox } from '../../../lib/sandbox/select-sandbox.js';
import { conformance } from './conformance.js';

conformance('default', async () => {
  const settings = readSettings();
  return { settings, sandbox: await selectSandbox('auto', settings) };
});
