// What the evidence says of tests and examples that a person has edited.
import type { Evidence } from '../../common/contracts/task.js';
import { editedFiles, handwrittenLines, lostLines } from './edits.js';
import { EXAMPLES } from './examples.js';
import type { Contents } from './folder.js';

/** The tests that hold a handwritten line: those whose first line is one were added, and the others changed. */
function touchedTests(source: string, handwritten: string[]): { added: string[]; changed: string[] } {
  const touched = { added: [] as string[], changed: [] as string[] };
  // A function starts at its first decorator.
  for (const block of source.split(/(?<!^[ \t]*@.*\r?\n)^(?=@|(?:async )?def |class |[ \t]+(?:async )?def test)/m)) {
    const [first, name] = /^[ \t]*(?:async )?def (test\w*).*/m.exec(block) ?? [];
    if (!first || !name || !block.split(/\r?\n/).some((line) => handwritten.includes(line))) continue;
    touched[handwritten.includes(first) ? 'added' : 'changed'].push(name);
  }
  return touched;
}

/** `revised` is whether an expectation was changed or dropped. Adding one is neither. `source` is the script from now on. */
export function judgeEdits(contents: Contents, source: string): { evidence: Evidence[]; revised: boolean } {
  const edited = editedFiles(contents);
  const found = ['test_solution.py', 'test_user.py', EXAMPLES]
    .filter((file) => edited.includes(file))
    .map((file) => {
      const { added, changed } = touchedTests(contents.files[file] ?? '', handwrittenLines(contents, file));
      const revised = changed.length > 0 || lostLines(contents, file);
      const what = [
        changed.length > 0 ? `changed ${changed.join(', ')}` : revised && 'changed or dropped part of it',
        added.length > 0 && `added ${added.join(', ')}`,
      ].filter(Boolean);
      return {
        revised,
        detail: `${file} was edited by hand, not by the model: you ${what.join(', and ') || 'only added to it'}.`,
      };
    });
  const survives = handwrittenLines(contents, 'solution.py').some((line) => source.includes(line));
  const isEdited = source === contents.files['solution.py'] ? edited.includes('solution.py') : survives;
  const script = isEdited ? ['solution.py was edited by hand.'] : [];
  const details = [...script, ...found.map(({ detail }) => detail)];
  return {
    evidence: details.map((detail) => ({ check: 'hand edits', status: 'warning', detail })),
    revised: found.some(({ revised }) => revised),
  };
}
