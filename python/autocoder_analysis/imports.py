"""Which modules a file needs, and which packages it needs without importing them."""

import ast
import re
import sys
from collections.abc import Iterator

from .source import (
    Source,
    aborts,
    calls_in,
    caught_by,
    dotted,
    is_broad,
    is_docstring,
    keyword,
    last_name,
    string_of,
    strings_in,
    suppressed_by,
)

Import = ast.Import | ast.ImportFrom
# Many packages share these, so only the imported name tells which one is meant.
NAMESPACES = {"google", "azure", "ruamel", "backports", "snowflake", "mpl_toolkits"}
NAMESPACES |= {"google.cloud", "azure.storage", "azure.keyvault"}
IMPORT_ERRORS = {"ImportError", "ModuleNotFoundError"}
PANDAS_EXTRAS = {
    "openpyxl": {"read_excel", "to_excel", "ExcelWriter", "ExcelFile"},
    "pyarrow": {"read_parquet", "to_parquet", "read_feather", "to_feather", "read_orc", "to_orc"},
    "matplotlib": {"plot", "hist", "boxplot", "scatter_matrix", "background_gradient"},
    "tabulate": {"to_markdown"},
    "lxml": {"read_html", "read_xml", "to_xml"},
    "tables": {"read_hdf", "to_hdf", "HDFStore"},
    "jinja2": {"to_latex", "background_gradient", "highlight_max", "highlight_min"},
    "scipy": {"kde", "density"},
}
ENGINES = {"xlsxwriter", "xlrd", "pyxlsb", "openpyxl", "fastparquet", "pyarrow"}
SCIPY_METHODS = {"spearman", "kendall", "spline", "polynomial", "cubic", "quadratic", "nearest"}


def modules_of(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
        if node.module in NAMESPACES:
            return [f"{node.module}.{alias.name}".removesuffix(".*") for alias in node.names]
        return [node.module]
    if isinstance(node, ast.Call) and last_name(node) in ("import_module", "__import__"):
        name = string_of(node.args[0] if node.args else keyword(node, "name")) or ""
        return [name] if all(part.isidentifier() for part in name.split(".")) else []
    return []


def required_imports(source: Source) -> list[str]:
    nodes = _line_by_line(source) if source.error else _unconditional(source.tree)
    return sorted({module for node in nodes for module in modules_of(node)})


def leading_imports(source: Source) -> list[Import]:
    """The imports that run before any other code."""
    block: list[Import] = []
    for statement in source.tree.body:
        if isinstance(statement, Import):
            block.append(statement)
        elif not is_docstring(statement):
            return [earlier for earlier in block if earlier.end_lineno != statement.lineno]
    return block


def implied_packages(source: Source, imports: list[str]) -> list[str]:
    roots = {module.partition(".")[0] for module in imports}
    packages: set[str] = set()
    if "pandas" in roots:
        calls = calls_in(source.tree)
        packages.update(package for call in calls for package in _pandas_extras(call))
        # Text that does not parse still shows what it calls.
        called = set(re.findall(r"\.(\w+)\(", source.text)) if source.error else set()
        packages.update(package for package, names in PANDAS_EXTRAS.items() if names & called)
    for call in calls_in(source.tree):
        parsers = set(strings_in(call)) if last_name(call) == "BeautifulSoup" else set()
        packages.update({"html5lib"} & parsers, ["lxml"] if parsers & {"lxml", "xml", "lxml-xml"} else [])
        if "plotly" in roots and last_name(call) in ("write_image", "to_image"):
            packages.add("kaleido")
        if "polars" in roots:
            extras = {"read_excel": "fastexcel", "write_excel": "xlsxwriter", "to_pandas": "pyarrow"}
            packages.update(package for name, package in extras.items() if name == last_name(call))
    return sorted(packages - roots)


def _pandas_extras(call: ast.Call) -> set[str]:
    name = last_name(call)
    engine = string_of(keyword(call, "engine"))
    if engine in ENGINES:
        return {engine}
    if name == "read_excel" and any(text.endswith(".xls") for text in strings_in(call)):
        return {"xlrd"}
    packages = {package for package, names in PANDAS_EXTRAS.items() if name in names}
    if ".plot." in dotted(call):
        packages.add("matplotlib")
    if name in ("corr", "corrwith", "interpolate") and SCIPY_METHODS.intersection(strings_in(call)):
        packages.add("scipy")
    return packages


def _unconditional(node: ast.AST) -> Iterator[ast.AST]:
    """Every node, but for the branches whose imports the program can do without."""
    yield node
    optional: list[ast.stmt] | list[ast.AST] = []
    if isinstance(node, ast.If):
        condition = {dotted(inner) for inner in ast.walk(node.test)}
        if last_name(node.test) == "TYPE_CHECKING":
            optional = node.body
        elif condition & {"sys.platform", "os.name", "sys.version_info", "platform.system"}:
            optional = node.body + node.orelse
    elif isinstance(node, ast.With) and suppressed_by(node) & IMPORT_ERRORS:
        optional = node.body
    elif isinstance(node, ast.Try) and _survives_missing_module(node):
        tried = [module.partition(".")[0] for statement in node.body for module in modules_of(statement)]
        fallback_unused = tried and sys.stdlib_module_names.issuperset(tried)
        optional = [*node.body, *node.orelse, *(node.handlers if fallback_unused else [])]
    skipped = set(optional)
    for child in ast.iter_child_nodes(node):
        if child not in skipped:
            yield from _unconditional(child)


def _survives_missing_module(attempt: ast.Try) -> bool:
    only_imports = all(isinstance(line, Import) or not calls_in(line) for line in attempt.body)
    for handler in attempt.handlers:
        if caught_by(handler) & IMPORT_ERRORS or (only_imports and is_broad(caught_by(handler))):
            installs = any("pip" in text.split() for text in strings_in(handler))
            return not aborts(handler.body) and not installs
    return False


def _line_by_line(source: Source) -> Iterator[ast.AST]:
    """The imports of text that does not parse, such as code for a newer Python."""
    guard: int | None = None
    in_string = False
    for line in source.lines[:20_000]:
        text = line.strip()
        quoted, in_string = in_string, in_string ^ bool((line.count('"""') + line.count("'''")) % 2)
        indent = len(line) - len(line.lstrip())
        if quoted or not text or (guard is not None and indent > guard):
            continue
        guard = indent if re.match(r"try\s*:|if (typing\.)?TYPE_CHECKING", text) else None
        if text.startswith(("import ", "from ")) and len(text) < 1000:
            yield from Source(re.sub(r"import\s*[(\\].*", "import *", text)).tree.body
