"""What a script imports, how it divides, and where it breaks the script contract."""

import ast
import hashlib
from typing import Any

from .imports import implied_packages, leading_imports, modules_of, required_imports
from .source import Source, calls_in, dotted, is_docstring, keyword, last_name, strings_in


def analyze_solution(source: Source) -> dict[str, Any]:
    imports = required_imports(source)
    leading = leading_imports(source)
    block = range(leading[0].lineno - 1, source.rows(leading[-1]).stop) if leading else range(0)
    above, below = "".join(source.lines[: block.start]), "".join(source.lines[block.stop :])
    preloadable = (module for statement in leading for module in modules_of(statement) if module != "__future__")
    return {
        "imports": imports,
        "impliedPackages": implied_packages(source, imports),
        "topLevelImports": list(dict.fromkeys(preloadable)),
        "parts": {
            "imports": "".join(source.lines[row] for row in block).rstrip(),
            "code": (above + below.lstrip("\r\n")).rstrip(),
        },
        "fingerprint": hashlib.sha256(ascii(_essence(source)).encode()).hexdigest(),
        "faults": [f"line {call.lineno}: {fault}" for call in calls_in(source.tree) if (fault := _fault(call))],
        **({"syntaxError": source.error} if source.error else {}),
    }


def _essence(source: Source) -> object:
    if source.error:
        return [line.rstrip() for line in source.lines if line.strip() and not line.lstrip().startswith("#")]
    return _without_docstrings(source.tree)


def _without_docstrings(value: object) -> object:
    if isinstance(value, ast.AST):
        fields = [_without_docstrings(field) for name, field in ast.iter_fields(value) if name != "kind"]
        return type(value).__name__, fields
    if isinstance(value, list):
        return [_without_docstrings(item) for item in value if not is_docstring(item)]
    return hex(value).encode() if type(value) is int else value


def _fault(call: ast.Call) -> str | None:
    kind = keyword(call, "type")
    if last_name(call) == "add_argument" and isinstance(kind, ast.Name) and kind.id == "bool":
        return 'argparse\'s type=bool reads "false" as True. Use type=lambda text: text.lower() == "true".'
    if dotted(call).startswith(("subprocess.", "os.system")):
        words = {word for text in strings_in(call) for word in text.split()}
        if "install" in words and words & {"pip", "pip3"}:
            return "the script must not install packages. Import what it needs, and that is installed beforehand."
    return None
