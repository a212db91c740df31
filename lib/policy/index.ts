// What a worker lets its clients ask for.
export { type Policy, readPolicy } from './policy.js';
