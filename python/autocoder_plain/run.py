"""Runs solution.py with plain Python, and with no sandbox: python run.py --NAME VALUE ...

The script writes to /var/outputs. Here that path leads to the folder that OUTPUTS names, or else to ./outputs.
"""

import ast
import json
import os
import sys
import types
from pathlib import Path

HERE = Path(__file__).resolve().parent


def with_defaults(args: list[str]) -> list[str]:
    given = {arg.split("=")[0] for arg in args}
    flags = []
    for name, field in json.loads((HERE / "task.json").read_text(encoding="utf-8-sig"))["inputs"].items():
        if "default" in field and f"--{name}" not in given:
            value = field["default"]
            text = value if isinstance(value, str) and field["type"] != "json" else json.dumps(value)
            flags += [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]
    return [*args, *flags]


def run(outputs: Path) -> None:
    script = HERE / "solution.py"
    tree = ast.parse(script.read_bytes(), str(script))
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            node.value = node.value.replace("/var/outputs", outputs.as_posix())
    outputs.mkdir(parents=True, exist_ok=True)
    main = sys.modules["__main__"] = types.ModuleType("__main__")
    main.__file__ = str(script)
    sys.argv = [str(script), *with_defaults(sys.argv[1:])]
    exec(compile(tree, script, "exec"), vars(main))


if __name__ == "__main__":
    run(Path(os.environ.get("OUTPUTS", "outputs")).resolve())
