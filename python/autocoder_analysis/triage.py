"""Sorts Pyright's findings into what is certain to fail and what is only advice."""

import ast
import os
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from .imports import IMPORT_ERRORS, Import, required_imports
from .modules import Modules, Siblings
from .source import Source, aborts, calls_in, caught_by, dotted, is_broad, last_name, strings_in, suppressed_by
from .suite import bound_by

MOST_ADVICE = 5
THIS_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"
# Conditions under which a branch may never run here.
FEATURE_TESTS = re.compile(r"hasattr|getattr|version|platform|os\.name|TYPE_CHECKING|\b(dir|locals|globals)\(", re.I)


class Finding(NamedTuple):
    line: int
    #: Empty for a syntax error.
    rule: str
    message: str

    @property
    def subject(self) -> str:
        return next(iter(re.findall(r'"([^"]*)"', self.message)), "")

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}"


class Use(NamedTuple):
    """A place where the script takes a name from a module."""

    node: ast.Attribute | ast.alias
    module: str
    name: str
    #: The same use as one line of Python that stands alone.
    probe: str


def triage(source: Source, reported: list[list[Any]], site: str, version: str, files: dict[str, str]) -> dict[str, Any]:
    """`suspects` are names that installed packages seem to lack, for Pyright to confirm."""
    findings = [Finding(*finding) for finding in reported]
    if syntax := _syntax_errors(source, findings, version):
        return {"errors": [{"kind": "syntax", "message": message} for message in syntax], "advice": [], "suspects": []}
    script = Script(source, Modules(site), Siblings(files))
    errors: dict[str, str] = {}
    advice: list[str] = []
    for finding in findings:
        if finding.rule in ("reportMissingImports", "reportMissingModuleSource"):
            if script.cannot_import(finding.subject, finding.line):
                errors[f'line {finding.line}: Import "{finding.subject}" could not be resolved'] = "import"
        elif finding.rule in ("reportUndefinedVariable", "reportUnboundVariable") and script.is_undefined(finding):
            errors[str(finding)] = "name"
        elif finding.rule == "reportAttributeAccessIssue" and script.standard_library_lacks(finding):
            errors[str(finding)] = "attribute"
        else:
            advice.append(str(finding))
    suspects: dict[str, dict[str, str]] = {}
    for use in script.uses:
        message = f'line {use.node.end_lineno}: "{use.name}" is not a known attribute of module "{use.module}"'
        home = script.home_of(use.module)
        if home and not home.may_define(use.module, use.name) and script.must_exist(use):
            if home is script.siblings:
                errors[message] = "attribute"
            else:
                suspects.setdefault(use.probe, {"probe": use.probe, "name": use.name, "message": message})
    return {
        "errors": [{"kind": kind, "message": message} for message, kind in errors.items()],
        "advice": list(dict.fromkeys(advice))[:MOST_ADVICE],
        "suspects": list(suspects.values()),
    }


def _syntax_errors(source: Source, findings: list[Finding], version: str) -> list[str]:
    """Python's own word is final when it is the sandbox's version. Otherwise Pyright must agree with it."""
    error = source.error if source.error and source.error.startswith("line") else None
    if not source.error:
        try:
            # This finds `return` outside a function and the like. The code object is thrown away.
            compile(source.tree, "script", "exec", dont_inherit=True)
        except SyntaxError as fault:
            error = f"line {fault.lineno}: {fault.msg}"
    if version == THIS_VERSION:
        return [error] if error else []
    unruled = [finding for finding in findings if not finding.rule]
    return [str(finding) for finding in unruled if error or re.search(r"Python 3\.\d+", finding.message)][:3]


class Script:
    def __init__(self, source: Source, installed: Modules, siblings: Siblings) -> None:
        self.source, self.installed, self.siblings = source, installed, siblings
        self.standard = Modules(os.path.dirname(os.__file__))
        self.nodes = list(ast.walk(source.tree))
        self.imports = [node for node in self.nodes if isinstance(node, Import)]
        self.uses = list(self._uses())

    def home_of(self, module: str) -> Modules | None:
        """None for the standard library, and for what is not installed."""
        root = module.partition(".")[0]
        homes = [self.siblings] if root in sys.stdlib_module_names else [self.siblings, self.installed]
        return next((home for home in homes if home.has(root)), None)

    def cannot_import(self, module: str, line: int) -> bool:
        if not any(f"{required}.".startswith(f"{module}.") for required in required_imports(self.source)):
            return False
        statements = [node for node in self.imports if line - 1 in self.source.rows(node)]
        if re.search(r"sys\.(path|modules|meta_path)|addsitedir", self.source.text) or module.startswith("_"):
            return False
        if any(self._is_guarded(statement, IMPORT_ERRORS) for statement in statements):
            return False
        return not (self.home_of(module) or self.installed).may_import(module)

    def is_undefined(self, finding: Finding) -> bool:
        # Pyright does not see what a package's star import brings, nor names that are made at run time.
        starred = re.findall(r"from\s+([\w.]+)\s+import\s+\*", self.source.text)
        homes = [(module, self.home_of(module)) for module in starred]
        if any(not home or home.may_define(module, finding.subject) for module, home in homes):
            return False
        if re.search(r"\b(globals|vars|exec)\(|builtins|sys\.modules", self.source.text):
            return False
        if any(isinstance(node, ast.Global | ast.Nonlocal) and finding.subject in node.names for node in self.nodes):
            return False
        if self.source.error:
            return finding.rule == "reportUndefinedVariable" and not re.search("NameError|__future__", self.source.text)
        names = [node for node in self.nodes if isinstance(node, ast.Name) and node.lineno == finding.line]
        return any(name.id == finding.subject and not self._is_guarded(name, {"NameError"}) for name in names)

    def standard_library_lacks(self, finding: Finding) -> bool:
        if not re.search("attribute of module|unknown import symbol", finding.message):
            return False
        for use in self.uses:
            here = use.name == finding.subject and use.node.end_lineno == finding.line
            if here and use.module.partition(".")[0] in sys.stdlib_module_names and not self.home_of(use.module):
                # Pyright's stubs leave out what a module merely imports or keeps for itself, such as `os.sys`.
                module = "posixpath" if use.module == "os.path" else use.module
                texts = [self.standard.text(name) or "" for name in {module, *self.standard.starred_by(module)}]
                kept = any(use.name in text and use.name in bound_by(Source(text).tree) for text in texts)
                return not kept and self.must_exist(use)
        return False

    def must_exist(self, use: Use) -> bool:
        stores = (node for node in self.nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
        asks = (call for call in calls_in(self.source.tree) if last_name(call) in ("hasattr", "getattr", "setattr"))
        own = {node.attr for node in stores} | {text for call in asks for text in strings_in(call)}
        caught = IMPORT_ERRORS if isinstance(use.node, ast.alias) else {"AttributeError"}
        return not (use.name.startswith("_") or use.name in own or self._is_guarded(use.node, caught))

    def _is_guarded(self, node: ast.AST, exceptions: set[str]) -> bool:
        """Whether the script may get by although this node would raise: it is caught, optional or never evaluated."""
        for outer in self.source.ancestors(node):
            caught = suppressed_by(outer)
            if isinstance(outer, ast.Try) and node in outer.body:
                caught = {kind for handler in outer.handlers if not aborts(handler.body) for kind in caught_by(handler)}
            if caught & exceptions or is_broad(caught):
                return True
            if isinstance(outer, ast.ExceptHandler) and caught_by(outer) & {*IMPORT_ERRORS, "AttributeError"}:
                return True
            tests = isinstance(outer, ast.If | ast.IfExp) and node is not outer.test and ast.unparse(outer.test)
            if tests and FEATURE_TESTS.search(tests):
                return True
            if node in (getattr(outer, "annotation", None), getattr(outer, "returns", None)):
                local = isinstance(outer, ast.AnnAssign) and self.source.scope_of(outer) is not self.source.tree
                return local or "__future__" in self.source.text
            node = outer
        return False

    def _uses(self) -> Iterator[Use]:
        targets: dict[str, set[str]] = {}
        statements: dict[str, list[str]] = {}
        for statement in self.imports:
            for alias in statement.names:
                if isinstance(statement, ast.Import):
                    name = alias.asname or alias.name.partition(".")[0]
                    target, line = alias.name if alias.asname else name, f"import {ast.unparse(alias)}"
                else:
                    name, parent = alias.asname or alias.name, "." * statement.level + (statement.module or "")
                    target, line = f"{parent}.{alias.name}", f"from {parent} import {ast.unparse(alias)}"
                    if name != "*" and not statement.level and self._is_module(parent) and not self._is_module(target):
                        yield Use(alias, parent, alias.name, line)
                targets.setdefault(name, set()).add(target)
                statements.setdefault(name, []).append(line)
        rebound = {node.arg for node in self.nodes if isinstance(node, ast.arg)}.union(
            *(bound_by(node) for node in self.nodes if isinstance(node, ast.Name | ast.FunctionDef | ast.ClassDef))
        )
        for node in self.nodes:
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load):
                name, *path = dotted(node).split(".")
                if name not in rebound and len(targets.get(name, ())) == 1:
                    module = ".".join([*targets[name], *path[:-1]])
                    if self._is_module(module) and not self._is_module(f"{module}.{node.attr}"):
                        yield Use(node, module, node.attr, "; ".join([*statements[name], dotted(node)]))

    def _is_module(self, module: str) -> bool:
        if home := self.home_of(module):
            return home.has(module)
        return module in sys.stdlib_module_names or module == "os.path" or self.standard.has(module)
