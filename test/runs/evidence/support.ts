export const python = (...sources: string[]) => sources.map((source) => ({ python: source }));

export const found = (result, name: string) => result.evidence.find(({ check }) => check === name);

/** The error of each attempt, by its source. Candidates are written side by side, so their order is open. */
export const errorOf = (result, source: string) =>
  result.history.find((entry) => entry.source.trim() === source.trim()).error;

/** A script that sets `answer` from the parsed `args`, and writes it as its one output. */
export function script(inputs: string[], body: string) {
  return [
    'import argparse\nimport csv\nfrom pathlib import Path\n\nif __name__ == "__main__":',
    'parser = argparse.ArgumentParser()',
    ...inputs.map((name) => `parser.add_argument("--${name}")`),
    'args = parser.parse_args()',
    ...body.split('\n'),
    'Path("/var/outputs/answer").write_text(str(answer))\n',
  ].join('\n    ');
}
