import { pythonSource } from '../../common/shipped-python.js';

type Name = 'load_as_solution' | 'launch' | 'plain_tests' | 'regression' | 'task_regression';

/** A template, with each `"$name"` replaced by a string, or by the items of a list. */
export function template(name: Name, values: Record<string, string | string[]>): string {
  return pythonSource(`autocoder_checks/templates/${name}.py`).replace(/"\$(\w+)"/g, (_, key: string) =>
    [values[key] ?? []]
      .flat()
      .map((text) => JSON.stringify(text))
      .join(', '),
  );
}
