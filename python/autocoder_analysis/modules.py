"""What the modules of an environment could hold, judged from their files. Nothing is imported."""

import os
import re
from functools import cache
from importlib.util import resolve_name

MAX_BYTES = 2**21
# Ways in which a module gains names, or submodules, that its text does not show.
DYNAMIC_NAMES = re.compile(
    r"__getattr__(?!\(self)|ModuleType\)|\bexec\(|\._convert_\(|global_enum"
    r"|(globals|locals|vars)\(\)(?!\.(items|keys|values|get)\b|\[\w+\](\.|$))"
    r"|sys\.modules(\[__|\.get\(__|\[.*\] *=)|setattr\((?!self|cls)",
    re.MULTILINE,
)
DYNAMIC_SUBMODULES = re.compile(r"sys\.modules|meta_path|__path__")
STAR_IMPORT = re.compile(r"^\s*from\s+([\w.]+)\s+import\s+\*", re.MULTILINE)


class Modules:
    """The modules in one folder."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.entries = cache(self._entries)
        self.read = cache(self._read)

    def has(self, module: str) -> bool:
        """As a folder, a source file or a compiled one."""
        parent, _, name = module.rpartition(".")
        found = (entry for entry in self.entries(parent) if entry.partition(".")[0] == name)
        return any(entry == name or entry.endswith((".py", ".pyc", ".so")) for entry in found)

    def text(self, module: str, extension: str = ".py") -> str | None:
        path = module.replace(".", "/")
        package = self.read(f"{path}/__init__{extension}")
        return self.read(path + extension) if package is None else package

    def may_import(self, module: str) -> bool:
        parts = module.split(".")
        for depth in range(1, len(parts) + 1):
            if self.has(".".join(parts[:depth])):
                continue
            if depth == 1:
                return self._is_on_extra_path(parts[0])
            parent = ".".join(parts[: depth - 1])
            return self._is_compiled(parent) or DYNAMIC_SUBMODULES.search(self.text(parent) or "") is not None
        return True

    def may_define(self, module: str, name: str) -> bool:
        """False only if nothing suggests the name. A package's own stub speaks for what it makes at run time."""
        if self.text(module) is None:
            return True
        word = re.compile(rf"\b{re.escape(name)}\b")
        stub = self.text(module, ".pyi")
        pending, seen = [module], {module}
        while pending:
            current = pending.pop()
            text = self.text(current)
            if word.search(text or "") or word.search(self.text(current, ".pyi") or ""):
                return True
            if stub is None and (text is None or DYNAMIC_NAMES.search(text)):
                return True
            starred = self.starred_by(current)
            pending += starred - seen
            seen |= starred
        return False

    def starred_by(self, module: str) -> set[str]:
        return {self._absolute(module, target) for target in STAR_IMPORT.findall(self.text(module) or "")}

    def _absolute(self, module: str, target: str) -> str:
        try:
            return resolve_name(target, module if self.entries(module) else module.rpartition(".")[0])
        except ImportError:
            return target.lstrip(".")

    def _is_compiled(self, module: str) -> bool:
        return self.text(module) is None and (not self.entries(module) or self.has(f"{module}.__init__"))

    def _is_on_extra_path(self, name: str) -> bool:
        """A `.pth` file adds a folder to the path, or installs a hook."""
        files = [self.read(entry) or "" for entry in self.entries("") if entry.endswith(".pth")]
        lines = [line.strip() for text in files for line in text.splitlines() if line.strip()]
        return any(name in line or Modules(os.path.join(self.root, line)).has(name) for line in lines)

    def _entries(self, package: str) -> list[str]:
        try:
            return os.listdir(os.path.join(self.root, *package.split(".")))
        except (OSError, ValueError):
            return []

    def _read(self, path: str) -> str | None:
        path = os.path.join(self.root, path)
        if not os.path.isfile(path) or os.path.getsize(path) > MAX_BYTES:
            return None
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()


class Siblings(Modules):
    """The task's own files, by relative path."""

    def __init__(self, files: dict[str, str]) -> None:
        self.files = files
        super().__init__("")

    def _entries(self, package: str) -> list[str]:
        prefix = f"{package.replace('.', '/')}/" if package else ""
        return [path.removeprefix(prefix).partition("/")[0] for path in self.files if path.startswith(prefix)]

    def _read(self, path: str) -> str | None:
        return self.files.get(path)
