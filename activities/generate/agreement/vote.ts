// Which draft to keep, and whether the others give reason to doubt it.
import { count } from '../../../common/text.js';

/** Drafts that failed a test must be this many, and of one mind, to cast doubt on one that passed. */
export const QUORUM = 3;

/** For one input, by draft: a number that drafts with the same answer share. Undefined is no answer. */
export type AnswerGroups = (number | undefined)[];

export interface Vote {
  chosen: number;
  /** The indexes of the inputs on which the chosen draft and another passing one both answered. */
  compared: number[];
  /** The first input that casts doubt, and a draft that answers it differently. */
  doubt?: { input: number; rival: number; summary: string };
}

const sizeOf = (groups: AnswerGroups, group: number | undefined): number =>
  group === undefined ? 0 : groups.filter((other) => other === group).length;

/** The first `passing` drafts passed their checks. The others failed a generated test. */
export function vote(inputs: AnswerGroups[], passing: number): Vote {
  const ofPassing = inputs.map((groups) => groups.slice(0, passing));
  const support = Array.from({ length: passing }, (_, draft) =>
    ofPassing.reduce((sum, groups) => sum + sizeOf(groups, groups[draft]), 0),
  );
  const chosen = support.indexOf(Math.max(...support));
  const answered = ofPassing.map((groups) => groups.filter((group) => group !== undefined));
  const compared = [...inputs.keys()].filter(
    (at) => inputs[at]?.[chosen] !== undefined && answered[at]?.[1] !== undefined,
  );

  const disputed = compared.filter((at) => new Set(answered[at]).size > 1);
  const [input] = disputed;
  if (input !== undefined) {
    const groups = ofPassing[input] ?? [];
    const rival = groups.findIndex((group) => group !== undefined && group !== groups[chosen]);
    const summary =
      `Drafts that pass the tests disagree on ${disputed.length} of ${count(compared.length, 'input')}, and give ` +
      `different outputs; ${sizeOf(groups, groups[chosen])} of ${passing} agree with this one.`;
    return { chosen, compared, doubt: { input, rival, summary } };
  }
  for (const [at, groups] of inputs.entries()) {
    const own = sizeOf(groups, groups[chosen]);
    const rival = groups.findIndex((group) => own > 0 && sizeOf(groups, group) >= Math.max(QUORUM, own + 1));
    if (rival < 0) continue;
    const summary = `${sizeOf(groups, groups[rival])} other drafts fail a generated test, but agree with each other against this one. That test may be wrong.`;
    return { chosen, compared, doubt: { input: at, rival, summary } };
  }
  return { chosen, compared };
}
