// What the model is told of a script under debugging. Diagnosis and repair add the code itself, and how it failed.
import { posix } from 'node:path';
import type { SourceFile } from '../../common/source-file.js';
import { clip, fence } from '../../common/text.js';
import { bullets, compose, section } from '../prompts/brief.js';
import { FIXTURE_GUIDE } from '../prompts/fixture-guide.js';
import { outlineOf } from './outline.js';
import { dottedName, importName, type Project, relative } from './project.js';
import { taskBrief } from './saved-task.js';

const MODULE_CHARACTERS = 24_000;
const FILES_LISTED = 60;

export interface Material {
  source: SourceFile;
  /** The source of each of the user's modules that is imported, by path. */
  modules: Record<string, string>;
  /** What the tables among the files hold. */
  tables: string;
}

/** The exception that a trace ends with. */
export function exceptionIn(trace: string | undefined): string | undefined {
  return trace?.match(/\b([A-Z]\w*)?(Error|Exception)\b(?=:|\s*$)/gm)?.at(-1);
}

/** A message may quote a cell, so only the places and the exception's class are kept. */
function withoutValues(error: string): string {
  return [...(error.match(/^\s*File "[^"\n]+\.py", line \d+/gm) ?? []), exceptionIn(error) ?? '(private)'].join('\n');
}

/** What follows `python`, in the working folder. */
export function commandOf(project: Project): string[] {
  const { asModule, cwd, script, args } = project;
  return [...(asModule ? ['-m', dottedName(project)] : [relative(cwd, script)]), ...args];
}

function privateArgs({ args, files, cwd }: Project): string[] {
  const hide = (word: string): string => (Object.hasOwn(files, posix.join(cwd, word)) ? word : '<private>');
  return args.map((arg) => (/^--?[A-Za-z][\w-]*(=|$)/.test(arg) ? arg.replace(/(?<==).*/s, hide) : hide(arg)));
}

export function briefOf(project: Project, { source, modules, tables }: Material, privacy: boolean): string {
  const { script, error, expected, cwd } = project;
  const command = commandOf(privacy ? { ...project, args: privateArgs(project) } : project);
  const room = Math.floor(MODULE_CHARACTERS / Math.max(1, Object.keys(modules).length));
  const others = Object.keys(project.files).filter((path) => path !== script);
  return compose(
    `Debug the user's script ${script}. It is the only file that may change. Keep its names, comments and layout. ` +
      'If the fault lies in another of their files, the job is impossible: say which file, and what is wrong there.',
    project.task
      ? taskBrief(project.task)
      : `It runs in the folder "${cwd}", with these arguments to python: ${clip(JSON.stringify(command), 2000)}`,
    project.stdin && `Its standard input is the file ${project.stdin}.`,
    source.encoding !== 'utf-8' &&
      `The file is in ${source.encoding}, and stays so. It needs a coding line that says so.`,
    section('Expected behaviour', expected),
    section('The error that the user saw', error && fence(clip(privacy ? withoutValues(error) : error, 6000))),
    section(`Outline of ${script}, which may be faulty`, fence(clip(outlineOf(source.text), 12_000), 'python')),
    section('Other files', bullets(others.slice(0, FILES_LISTED))),
    ...Object.entries(modules).map(([path, text]) => section(path, fence(clip(text, room), 'python'))),
    section('Tables', tables),
    privacy &&
      tables &&
      'These rows are made up, but here every run and every test gets the real files, which you never see.',
  );
}

/** `failure` is how the script failed before a fix. Without one, the tests look for a failure. */
export function testsPrompt(project: Project, failure: string | undefined, why: string | undefined): string {
  const path = JSON.stringify(relative(project.home, project.script));
  return compose(
    section('How the script failed, before it was fixed', failure && fence(clip(failure, 4000))),
    section('Fixtures', project.task && FIXTURE_GUIDE),
    section('Why the last test file was thrown away', why && fence(why)),
    failure
      ? 'Your step: write a pytest file of one to three small tests that fail for this fault, and pass once it is fixed.'
      : 'Your step: write a pytest file of three to eight small tests that show whether the script does what is intended. ' +
          'Cover the usual case, each boundary, and whatever could cause the error that the user saw.',
    bullets([
      'Take the intent from the expected behaviour, the docstrings and the names, never from what the code does. Assert ' +
        'only what they settle, and work out each expected value in a comment.',
      project.task
        ? 'Run the script only through `run_solution`.'
        : `To call its functions, import from \`${importName(project)}\`. That runs its top-level code, so if it does its work ` +
          `there, or to test it whole, run it instead: \`subprocess.run([sys.executable, ${
            project.asModule ? `"-m", "${dottedName(project)}"` : `str(Path(__file__).parent / ${path})`
          }, ...], capture_output=True, text=True)\`.`,
      'Build tiny inputs under `tmp_path`. Compare floats with `pytest.approx`. Call nothing at module level.',
    ]),
    'Reply with the whole file in one fenced Python block.',
  );
}
