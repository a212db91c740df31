// Uses the critic, prints the processes that it started, and closes nothing.
import { readFileSync } from 'node:fs';
import { readSettings } from '../../../dist/common/settings.js';
import { criticize, warmCritic } from '../../../dist/lib/analysis/critic.js';

const request = {
  files: { 'a.py': 'b' },
  file: 'a.py',
  sitePackages: import.meta.dirname,
  pythonVersion: process.argv[2],
};
warmCritic(readSettings(), request);
const { errors } = await criticize(readSettings(), request);
const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').trim().split(' ');
console.log(JSON.stringify({ errors, children }));
