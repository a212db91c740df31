// Finds, downloads and runs the programs that we depend on.
export { findProgram } from './find-program.js';
export { findPython, type Python } from './find-python.js';
export { memoise } from './memoise.js';
export { indexUrl, withoutCredentials } from './package-index.js';
export { hostVariables, type ProgramResult, runProgram } from './run-program.js';
export { WHEELS } from './wheels.js';
