import { readFileSync } from 'node:fs';

function kernelSetting(name: string): string | undefined {
  try {
    return readFileSync(`/proc/sys/${name.replaceAll('.', '/')}`, 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** What to do about a system that will not let `bwrap` make a sandbox. */
export function cureForRefusal(bwrap: string, read: (name: string) => string | undefined = kernelSetting): string {
  if (read('kernel.apparmor_restrict_unprivileged_userns') === '1') {
    const profile = `abi <abi/4.0>, profile autocoder-bwrap "${bwrap}" flags=(unconfined) { userns, }`;
    return (
      'AppArmor restricts user namespaces here, as on Ubuntu 24.04. Allow them for this one program:\n' +
      `  echo '${profile}' | sudo tee /etc/apparmor.d/autocoder-bwrap\n` +
      '  sudo apparmor_parser -r /etc/apparmor.d/autocoder-bwrap'
    );
  }
  for (const [name, value] of [
    ['kernel.unprivileged_userns_clone', 1],
    ['user.max_user_namespaces', 15000],
  ] as const) {
    if (read(name) === '0') return `User namespaces are turned off. Turn them on:\n  sudo sysctl -w ${name}=${value}`;
  }
  return (
    'If this is a container, it must allow user namespaces. Start it with:\n' +
    '  --security-opt seccomp=unconfined --security-opt apparmor=unconfined --security-opt systempaths=unconfined\n' +
    'Or use the docker or kubernetes sandbox (AUTOCODER_SANDBOX).'
  );
}
