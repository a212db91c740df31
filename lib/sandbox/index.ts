// Builds environments, and runs untrusted code in them.

export { describeFailure } from './describe-failure.js';
export { localEnvironment } from './environment/local-environment.js';
export { packagesFor } from './environment/package-names.js';
export { prepareEnvironment } from './environment/prepare-environment.js';
export { pruneCache } from './environment/prune-cache.js';
export { isStandardLibrary } from './environment/standard-library.js';
export { execute } from './execute.js';
export type { Sandbox, Work } from './sandbox.js';
export { withScratch } from './scratch.js';
export { selectSandbox } from './select-sandbox.js';
export { isRelativePath } from './values/relative-path.js';
