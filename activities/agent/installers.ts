// Spots a command that installs or downloads, so that the agent is pointed to the package list instead of left with a
// puzzling error. This is advice, not the guard: the sandbox is, whose packages are read-only.

const PROGRAMS = [
  ...['pip[\\d.]*', 'pipx', 'pipenv', 'ensurepip', 'easy_install', 'uvx?', 'poetry', 'pdm', 'conda', '(?:micro)?mamba'],
  ...['apt(?:-get|itude)?', 'dpkg (?:-i|--install)', 'apk', 'yum', 'dnf', 'brew', 'np[mx]', 'pnpm', 'yarn'],
  ...['(?:cargo|gem|go|setup\\.py) install', 'curl', 'wget', 'aria2c', 'git (?:clone|fetch|pull)'],
];
const INSTALLER = new RegExp(`^(?:${PROGRAMS.join('|')})(?= |$)`);
/** Words that may stand before the program: keywords, wrappers, flags, durations and assignments. */
const LEADING =
  /^(?:if|then|elif|else|while|until|do|!|\{|sudo|env|exec|eval|time|timeout|nohup|nice|xargs|python[\d.]*|-.*|\d+[smh]?|\w+=.*)$/;
const HERE_DOCUMENT = /<<-?\s*(['"]?)(\w+)\1(.*)\n(?:.*\n)*?\s*\2(?=\n|$)/g;
const QUOTED = /(\b(?:sh|bash) +-\w*c +|\beval +)?(?:'([^']*)'|"((?:[^"\\]|\\[\s\S])*)")/g;

/** The first installer or downloader that `command` runs. One that it only mentions does not count. */
export function installerIn(command: string): string | undefined {
  const code = command
    .replace(HERE_DOCUMENT, '$3')
    .replace(/^\s*#.*/gm, '')
    .replace(QUOTED, (_, shell?: string, single?: string, double?: string) => {
      const text = single ?? double ?? '';
      return shell ? `;${text};` : text.replace(/[^\w./-]/g, '_');
    })
    .replaceAll('\\\n', ' ');
  for (const part of code.split(/[;&|\n(`]/)) {
    const words = part
      .split(/[\s)]+/)
      .filter(Boolean)
      .map((word) => (word.includes('=') ? word : word.replace(/^.*\/|^-m(?=\w)/, '')));
    const start = words.findIndex((word) => !LEADING.test(word));
    const found = start >= 0 && INSTALLER.exec(words.slice(start, start + 2).join(' '));
    if (found) return found[0];
  }
  return undefined;
}
