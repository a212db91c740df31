import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSettings } from '../../../common/settings.js';
import { findProgram } from '../../../lib/programs/find-program.js';
import { findPython } from '../../../lib/programs/find-python.js';
import { WHEELS } from '../../../lib/programs/wheels.js';
import { scratch } from '../../support/scratch.js';
import { serve } from '../../support/serve.js';

const tmp = scratch();
const python = await findPython(readSettings());

/** A machine with Python, an empty cache, and only `folder` on its PATH. */
function machine(variables = {}, folder = tmp.folder()) {
  const home = tmp.folder();
  const own = { AUTOCODER_CACHE: home, AUTOCODER_PYTHON: python.executable, HOME: home, PYENV_ROOT: home };
  return readSettings({ ...process.env, ...own, PATH: folder, ...variables });
}

function program(name: string, prints: string) {
  const path = tmp.file(name, `#!/bin/sh\necho '${prints}'\n`);
  chmodSync(path, 0o755);
  return path;
}

/** An index behind a password, whose wheel is not the pinned one. */
async function wrongIndex() {
  const [tag] = WHEELS.uv.builds[`${process.platform}-${process.arch}`];
  const server = await serve((request, response) => {
    if (request.headers.authorization !== `Basic ${btoa('me:hunter2')}`) {
      return response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="index"' }).end();
    }
    response.end(request.url === '/simple/uv/' ? `<a href="../../uv-${WHEELS.uv.version}-py3-none-${tag}.whl">` : '?');
  });
  return { server, url: `http://me:hunter2@${new URL(server.origin).host}/simple` };
}

describe('findProgram', () => {
  it.each(['temporal', 'uv'] as const)('gives a %s that runs', async (name) => {
    expect(execFileSync(await findProgram(name, readSettings()), ['--version']).toString()).toContain(name);
  });

  it('takes a recent program from the PATH', async () => {
    const path = program('uv', 'uv 0.100.1');
    expect(await findProgram('uv', machine({}, dirname(path)))).toBe(path);
  });

  it.runIf(process.platform === 'linux')('installs once in place of an old program, for callers at once', async () => {
    const settings = machine({}, dirname(program('bwrap', 'bubblewrap 0.4.1')));
    const other = machine({ AUTOCODER_CACHE: settings.cache });
    const [first, second] = await Promise.all([findProgram('bwrap', settings), findProgram('bwrap', other)]);
    expect(first).toBe(second);
    expect(execFileSync(first, ['--version']).toString()).toBe('bubblewrap 0.11.0\n');
    expect(readdirSync(join(settings.cache, 'programs'))).toEqual(['bwrap-0.11.0']);
  });

  it("refuses a wheel with another hash, and keeps the index's password out of the error", async () => {
    const settings = machine({ AUTOCODER_INDEX_URL: (await wrongIndex()).url });
    const error = await findProgram('uv', settings).catch((error) => error);
    expect(error).toMatchObject({ name: 'AutoCoderError', message: expect.stringContaining('not the pinned') });
    expect(error.message).not.toContain('hunter2');
    expect(readdirSync(join(settings.cache, 'programs'))).toEqual([]);
  });

  it('takes an index that is down for a passing fault', async () => {
    const { server, url } = await wrongIndex();
    server.close();
    await expect(findProgram('uv', machine({ AUTOCODER_INDEX_URL: url }))).rejects.toMatchObject({
      name: 'TransientError',
      message: expect.stringContaining('AUTOCODER_INDEX_URL'),
    });
  });
});

describe('findPython', () => {
  it('looks through a virtual environment', async () => {
    const venv = tmp.folder();
    execFileSync(python.executable, ['-m', 'venv', '--without-pip', '--copies', venv]);
    const found = await findPython(machine({ AUTOCODER_PYTHON: join(venv, 'bin/python') }));
    expect(found).toEqual({ ...python, executable: realpathSync(python.executable) });
  });

  it('says what is missing and how to get it', async () => {
    await expect(findPython(machine({ AUTOCODER_PYTHON: '' }))).rejects.toThrow(/3.10 or later was not found.*apt/);
    await expect(findPython(machine(), '3.99')).rejects.toThrow('Python 3.99 was not found');
    await expect(findPython(machine({ AUTOCODER_PYTHON: '/nowhere' }))).rejects.toThrow(
      'AUTOCODER_PYTHON is "/nowhere"',
    );
  });
});
