import { pythonSource } from '../../../common/shipped-python.js';

/** A module of `autocoder_checks`, as a program that runs in the sandbox beside the code that is checked. */
export function pythonFile(name: string): string {
  return pythonSource(`autocoder_checks/${name}`);
}

/** The modules that such a program imports, by their paths in the sandbox's working folder. */
export function pythonModules(...names: string[]): Record<string, string> {
  return Object.fromEntries(['__init__.py', ...names].map((name) => [`autocoder_checks/${name}`, pythonFile(name)]));
}
