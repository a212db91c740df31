// A task as a folder, which is a stored format.

export { isStillSaved, KNOWN_TASKS, type KnownTask } from './known-tasks.js';
export { checkGrants, checkTaskFolder, loadTask, saveTask } from './saved-task.js';
export { EVIDENCE_MARKS, VERDICT_MEANINGS } from './task-readme.js';
export { updateTask } from './update-task.js';
