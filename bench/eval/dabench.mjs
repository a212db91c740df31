// DABench's questions as requests, and its rule for marking answers.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJsonLines } from '../support/files.mjs';

export function readLines(folder, name) {
  const path = join(folder, name);
  if (!existsSync(path)) throw new Error(`There is no ${path}. Give the folder that holds DABench's ${name}.`);
  return readJsonLines(path);
}

/** Each question with its request and its label. Nothing in the request comes from the label. */
export function readQuestions(folder) {
  const labels = new Map(readLines(folder, 'da-dev-labels.jsonl').map((line) => [line.id, line.common_answers]));
  return readLines(folder, 'da-dev-questions.jsonl').map(({ id, level, question, constraints, format, file_name }) => {
    if (!labels.get(id)?.length) throw new Error(`da-dev-labels.jsonl has no answer to question ${id}.`);
    const names = [...format.matchAll(/@(\w+)\[/g)].map(([, name]) => [name, 'str']);
    const request = {
      prompt: `${question}\n\n${constraints}\n\nFor each @name[value] below, write only the value to the output of that name.\n${format}`,
      samples: { table: join(folder, 'da-dev-tables', file_name) },
      outputs: Object.fromEntries(names),
    };
    return { id, level, request, label: Object.fromEntries(labels.get(id)) };
  });
}

const numberIn = (text) => (/^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? Number(text) : Number.NaN);

/** Every part of the label must be met: by the same text, or by a number within 1e-6. */
export function isRight(label, answer = {}) {
  return Object.entries(label).every(
    ([name, expected]) => answer[name] === expected || Math.abs(numberIn(answer[name]) - numberIn(expected)) < 1e-6,
  );
}
