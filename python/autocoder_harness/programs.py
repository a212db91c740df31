"""What a step's process runs: a script, an import or a command."""

import builtins
import os
import sys
import types
from collections.abc import Callable
from typing import Any

from .child import report, reseed
from .spec import CWD, TASK, WORK, Json, spec

# By path and source.
compiled: dict[tuple[str, bytes], types.CodeType] = {}


def flags(inputs: dict[str, str]) -> list[str]:
    pairs = ([f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text] for name, text in inputs.items())
    return [word for pair in pairs for word in pair]


def arguments(step: Json) -> list[str]:
    return [*flags(step["inputs"]), *step.get("args", [])]


def run_script(script: str, args: list[str]) -> int:
    """As `python script args` would. The arguments never pass through the kernel, so any length arrives whole."""
    path = f"{WORK}/{script}"
    main = types.ModuleType("__main__")
    vars(main).update(__file__=path, __builtins__=builtins, __cached__=None)
    sys.modules["__main__"] = main
    sys.argv = [os.path.relpath(path, CWD) if spec["cwd"] else script, *args]
    sys.path[0] = os.path.dirname(path)
    start_afresh()
    if any(arg.endswith("=--") for arg in args):
        keep_double_dash()

    def run() -> None:
        with open(path, "rb") as file:
            source = file.read()
        exec(compiled.get((path, source)) or compile(source, path, "exec", dont_inherit=True), vars(main))

    try:
        return catching(run, Exception, KeyboardInterrupt)
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1


def listing_modules(run: Callable[[], int]) -> int:
    """After a good run, names the installed modules that it imported, unless it changed what they would see."""
    known, variables, paths = set(sys.modules), dict(os.environ), sys.path[1:]
    code = run()
    if code == 0:
        installed = ("built-in", "frozen", f"{sys.prefix}/", f"{sys.base_prefix}/")
        specs = (getattr(module, "__spec__", None) for name, module in list(sys.modules.items()) if name not in known)
        names = [spec.name for spec in specs if spec and str(spec.origin).startswith(installed)]
        report(modules=names if (variables, paths) == (dict(os.environ), sys.path[1:]) else [])
    return code


def run_import(module: str) -> int:
    sys.argv = [module]
    start_afresh()
    code = catching(lambda: __import__(module), BaseException)
    report(finished=True)
    return code


def run_command(argv: list[str]) -> int:
    import signal

    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    # These give the fixtures to a `pytest` that the command starts.
    paths = os.pathsep.join(filter(None, [WORK, TASK, os.environ.get("PYTHONPATH")]))
    variables = {**os.environ, "PYTHONPATH": paths, "PYTEST_PLUGINS": f"{__package__}.fixtures", "PWD": CWD}
    try:
        os.execvpe(argv[0], argv, variables)
    except OSError as error:
        print(f"{argv[0]}: {error.strerror}", file=sys.stderr)
        return 127


def catching(run: Callable[[], object], *kinds: type[BaseException]) -> int:
    try:
        run()
        return 0
    except kinds as error:
        from .crash import describe, format_trace, limit_behind

        report(crash=describe(error), limit=limit_behind(error))
        os.write(2, format_trace(error, with_locals=False).encode() + b"\n")
        return 1


def start_afresh() -> None:
    """New random seeds, and the task's own modules in place of loaded ones with the same names."""
    reseed()
    forget_own_modules()


def forget_own_modules() -> None:
    own = {name.removesuffix(".py") for name in os.listdir(sys.path[0]) if name.endswith(".py")}
    for name in own - {"__main__", *sys.builtin_module_names}:
        sys.modules.pop(name, None)


def keep_double_dash() -> None:
    """Older versions of argparse drop the value of `--name=--`."""
    import argparse

    probe = argparse.ArgumentParser()
    probe.add_argument("--name")
    if probe.parse_args(["--name=--"]).name == "--":
        return
    original = argparse.ArgumentParser._get_values

    def get_values(self: argparse.ArgumentParser, action: argparse.Action, arg_strings: list[str]) -> Any:
        return original(self, action, ["--", "--"] if action.option_strings and arg_strings == ["--"] else arg_strings)

    argparse.ArgumentParser._get_values = get_values
