// A task as a folder. This is a stored format: every later release must open what this one writes.

export { judgeEdits } from './edited-tests.js';
export { checksumOf, editedFiles, fingerprintsOf, handwrittenLines, testsChecksumOf } from './edits.js';
export { EXAMPLES, parseExamples } from './examples.js';
export { type Contents, definitionOf, readContents } from './folder.js';
export { isStillSaved, KNOWN_TASKS, type KnownTask } from './known-tasks.js';
export { checkGrants, loadTask } from './load-task.js';
export { checkTaskFolder, saveTask } from './save-task.js';
export { assumptionsIn, EVIDENCE_MARKS, VERDICT_MEANINGS } from './task-readme.js';
export { updateTask } from './update-task.js';
