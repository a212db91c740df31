export { debug } from './debug.js';
