const percent = (share) => `${(100 * share).toFixed(1)}%`;
const distinct = (runs, field) => [...new Set(runs.map((run) => run[field]))].sort((a, b) => a - b);

/** `right` is a share of all runs, and `wrong` a share of the claims. */
function score(runs, claims) {
  const claimed = runs.filter(claims);
  const right = claimed.filter((run) => run.right).length;
  return {
    claimed: claimed.length,
    mistakes: claimed.length - right,
    right: right / runs.length,
    wrong: 1 - right / claimed.length || 0,
  };
}

function row(rule, runs, claims, calls) {
  const { claimed, mistakes, right, wrong } = score(runs, claims);
  const byOrder = distinct(runs, 'order').map((order) => {
    const one = score(
      runs.filter((run) => run.order === order),
      claims,
    );
    return `${Math.round(100 * one.right)}/${Math.round(100 * one.wrong)}`;
  });
  return [rule, percent(right), `${percent(wrong)} (${mistakes} of ${claimed})`, calls, byOrder.join(', ')];
}

/** A Markdown table. */
export function report(runs) {
  const counts = distinct(runs, 'candidates');
  const using = (count) => runs.filter(({ candidates }) => candidates === count);
  const baselines = using(counts[0]).map(({ order, baseline }) => ({ order, ...baseline }));
  const verified = ({ verdict }) => verdict === 'verified';
  const rows = [
    [
      'Rule for claiming success',
      'Right, of all tasks',
      'Wrong, of the claims',
      'Calls a task',
      'Right/wrong by order',
    ],
    Array(5).fill('---'),
    row('Baseline: one draft with its tests', baselines, ({ passes }) => passes, '2'),
    row('Baseline: tests bent to the code', baselines, ({ bends }) => bends, '2 or more'),
    ...counts.flatMap((count) => {
      const own = using(count);
      const calls = (own.reduce((sum, run) => sum + run.calls, 0) / own.length).toFixed(1);
      const name = `${count} candidate${count === 1 ? '' : 's'}`;
      const agreed = (run) => verified(run) && run.agreed;
      return [
        row(`**${name}: \`verified\`**`, own, verified, calls),
        ...(count === 1
          ? []
          : [
              row(`${name}: any \`success\``, own, ({ verdict }) => verdict !== 'failed', calls),
              row(`${name}: \`verified\`, and \`agreement\` passed`, own, agreed, calls),
            ]),
      ];
    }),
  ];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
