// The file system that a sandbox sees: the system's programs and libraries, one Python, and nothing of any user.
import { existsSync, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Python } from '../../programs/index.js';

const SYSTEM = [
  ...['bin', 'sbin', 'lib', 'lib32', 'lib64', 'libexec', 'share'].map((name) => `/usr/${name}`),
  ...['bin', 'lib', 'lib64', 'share'].map((name) => `/usr/local/${name}`),
  ...['/bin', '/sbin', '/lib', '/lib32', '/lib64'],
  ...['ld.so.cache', 'alternatives', 'fonts', 'mime.types', 'os-release'].map((name) => `/etc/${name}`),
];
const NETWORK = [
  'resolv.conf',
  'hosts',
  'nsswitch.conf',
  'services',
  'ssl/certs',
  'ssl/cert.pem',
  'pki/tls/certs',
  'pki/tls/cert.pem',
  'pki/ca-trust',
  'ca-certificates',
];

const VENV = '/opt/venv';
const PYTHON = '/opt/python';
const USER_ID = '1000';

/** Arguments for bwrap, and small files for it to make, by path. */
export interface Layout {
  args: string[];
  files: Record<string, string>;
}

export function systemLayout(blockNetwork: boolean): Layout {
  const system = SYSTEM.filter(existsSync).flatMap((path) =>
    dirname(path) === '/' && lstatSync(path).isSymbolicLink()
      ? ['--symlink', readlinkSync(path), path]
      : ['--ro-bind', path, path],
  );
  const network = NETWORK.flatMap((name) => ['--ro-bind-try', `/etc/${name}`, `/etc/${name}`]);
  return {
    args: [
      ...['--unshare-all', '--unshare-user', '--uid', USER_ID, '--gid', USER_ID, '--cap-drop', 'ALL'],
      ...['--hostname', 'sandbox', '--die-with-parent', '--as-pid-1', ...system],
      ...(blockNetwork ? [] : ['--share-net', ...network]),
      // When root starts the sandbox, the kernel's settings under /proc would be writable even with no capability.
      ...['--proc', '/proc', '--remount-ro', '/proc', '--dev', '/dev'],
    ],
    files: {
      '/etc/passwd': `sandbox:x:${USER_ID}:${USER_ID}::/tmp:/bin/sh\n`,
      '/etc/group': `sandbox:x:${USER_ID}:\n`,
      ...(blockNetwork && { '/etc/hosts': '127.0.0.1 localhost sandbox\n' }),
    },
  };
}

/** A virtual environment over `sitePackages`. A Python from outside /usr moves, so that no home folder shows. */
export function pythonLayout(python: Python, sitePackages: string): Layout & { variables: Record<string, string> } {
  const moved = !['/usr', '/usr/local'].includes(python.prefix);
  const executable = moved ? `${PYTHON}/bin/python${python.version}` : python.executable;
  const libraries = moved
    ? readdirSync(join(python.prefix, 'lib')).filter((name) => /^libpython3.*\.so\./.test(name))
    : [];
  const installation = [
    ...['--ro-bind', python.executable, executable],
    ...['lib', 'lib64'].flatMap((name) => ['--ro-bind-try', join(python.prefix, name), `${PYTHON}/${name}`]),
    ...libraries.flatMap((name) => ['--symlink', `${PYTHON}/lib/${name}`, `${VENV}/lib/${name}`]),
  ];
  const site = `${VENV}/lib/python${python.version}/site-packages`;
  return {
    args: [
      ...(moved ? installation : []),
      ...['--ro-bind', sitePackages, site],
      ...['python', 'python3'].flatMap((name) => ['--symlink', executable, `${VENV}/bin/${name}`]),
    ],
    files: { [`${VENV}/pyvenv.cfg`]: `home = ${dirname(executable)}\ninclude-system-site-packages = false\n` },
    variables: {
      PATH: `${VENV}/bin:${site}/bin:/usr/local/bin:/usr/bin:/bin`,
      LANG: 'C.UTF-8',
      // The interpreter looks for its own library where it was installed.
      ...(libraries.length > 0 && { LD_LIBRARY_PATH: `${VENV}/lib` }),
    },
  };
}
