// Proves the harness with no live model: a scripted one replies with recorded notebooks, whose marks are known.
import { readFileSync } from 'node:fs';
import { startScriptedModel } from '../../dist/lib/scripted-model/index.js';
import { isRight, readLines } from './dabench.mjs';

const REPLAY = readFileSync(new URL('replay.py', import.meta.url), 'utf8');

/** The notebook's imports stand outside it too, so that its packages are installed. */
function scriptOf({ file_name, cells, answer }, names) {
  const imports = new Set(cells.join('\n').match(/^(import [\w.]+|from [\w.]+ import \w+)/gm));
  const answers = Object.fromEntries(names.map((name) => [name, answer[name] ?? '']));
  const recording = JSON.stringify(JSON.stringify({ file_name, cells, answer: answers }));
  return REPLAY.replace('import argparse', (first) => [...imports, first].join('\n')).replace('"{}"', () => recording);
}

export async function startRecorded(folder, all) {
  const recordings = new Map(readLines(folder, 'recorded-gpt-4o-mini.jsonl').map((line) => [line.id, line]));
  const questions = all
    .filter(({ id }) => recordings.has(id))
    .map((question) => ({ ...question, request: { ...question.request, systemPrompt: `Recording ${question.id}.` } }));
  const model = await startScriptedModel({
    code({ text }) {
      const { id, request } = questions.find((question) => text.includes(question.request.systemPrompt));
      return { python: scriptOf(recordings.get(id), Object.keys(request.outputs)) };
    },
  });

  /** Compares the harness's marks with those in the recording. */
  function compare(rows) {
    const agrees = ({ id }, right) => right === recordings.get(id).matches_label;
    const marked = questions.filter((each) => agrees(each, isRight(each.label, recordings.get(each.id).answer)));
    const differing = rows.filter((row) => !agrees(row, row.right)).map(({ id }) => id);
    const lines = [
      "The replies were scripted from recordings. These figures test the harness, and are no model's accuracy.",
      `The recorded answers get the recording's own mark in ${marked.length} of ${questions.length} cases.`,
      `The notebooks, run as tasks, get it in ${rows.length - differing.length} of ${rows.length}.`,
      differing.length > 0 && `Those that do not: ${differing.sort((a, b) => a - b).join(', ')}.`,
    ];
    return lines.filter(Boolean).join('\n');
  }
  // No tests and no repairs were recorded.
  const options = { model: 'scripted', apiBase: model.url, skipTests: true, maxIterations: 1, settings: model.env };
  return { questions, options, compare };
}
