"""Carries out one step of an image's recipe, inside a container of the base image.

Usage: install.py SOURCES.json STEP.json ROOT

Names reach apt and pip as arguments or in a file, never through a shell. No installed package is ever imported.
"""

import importlib.util
import json
import os
import py_compile
import re
import shutil
import ssl
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

ENVIRONMENT = "/opt/autocoder"
UNREACHABLE = re.compile(
    r"Retrying \(Retry\(|Max retries exceeded|ConnectionError|Read timed out|HTTP error (5\d\d|429)|Failed to fetch"
)
UNUSED_FOLDERS = {"site-packages", "test", "tests", "idlelib", "lib2to3", "turtledemo", "ensurepip"}
Json = dict[str, Any]


class Fault(Exception):
    """`kind` says who can mend it: `packages` (the model), `network` (time), `index` or `setup` (the operator)."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


def run(command: list[str], sources: Json) -> subprocess.CompletedProcess[str]:
    variables = {**os.environ, **sources["proxies"], "DEBIAN_FRONTEND": "noninteractive", "LC_ALL": "C.UTF-8"}
    if "bundle" in sources:
        variables |= dict.fromkeys(["PIP_CERT", "REQUESTS_CA_BUNDLE", "SSL_CERT_FILE"], sources["bundle"])
    return subprocess.run(command, env=variables, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")


def call(command: list[str], sources: Json, kind: str) -> None:
    done = run(command, sources)
    if done.returncode < 0:
        raise Fault("setup", f"{command[0]} was killed, most likely for lack of memory.")
    if done.returncode != 0:
        output = (done.stderr.strip() or done.stdout.strip())[-3000:]
        if "No space left on device" in output:
            kind = "setup"
        raise Fault("network" if UNREACHABLE.search(done.stderr) else kind, output)


def trust(sources: Json, scratch: Path) -> Json:
    """Adds the worker's certificate authorities to the image's own, for this step alone."""
    if not sources.get("certificates"):
        return sources
    own = [os.environ.get("PIP_CERT"), ssl.get_default_verify_paths().cafile]
    texts = [Path(path).read_bytes() for path in own if path and Path(path).is_file()]
    bundle = scratch / "certificates.pem"
    bundle.write_bytes(b"\n".join([*texts, sources["certificates"].encode()]))
    return {**sources, "bundle": str(bundle)}


def install_system(names: list[str], sources: Json, scratch: Path) -> None:
    if not shutil.which("apt-get"):
        raise Fault("setup", "System packages need a base image that has apt-get.")
    (scratch / "lists/partial").mkdir(parents=True)
    (scratch / "cache/archives/partial").mkdir(parents=True)
    options = {
        "Dir::State::Lists": scratch / "lists",
        "Dir::Cache": scratch / "cache",
        "APT::Sandbox::User": "root",
        "APT::Update::Error-Mode": "any",
        # Otherwise an unknown name that holds a dot or a plus is read as a regular expression.
        "APT::Cmd::Pattern-Only": "true",
    }
    if "bundle" in sources:
        options["Acquire::https::CaInfo"] = sources["bundle"]
    if sources["apt"]:
        (scratch / "sources.list").write_text("\n".join(sources["apt"]) + "\n")
        options |= {"Dir::Etc::SourceList": scratch / "sources.list", "Dir::Etc::SourceParts": "-"}
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in options.items())]
    call([*apt, "update"], sources, "network")
    call([*apt, "install", "--yes", "--no-install-recommends", "--no-remove", "--", *names], sources, "packages")


def make_environment(version: str, sources: Json) -> None:
    """It stays empty while the build lasts, so that no package's `.pth` file runs."""
    found = f"{sys.version_info.major}.{sys.version_info.minor}"
    if found != version:
        raise Fault("setup", f"The base image has Python {found}, and the environment needs {version}.")
    if not Path(ENVIRONMENT, "pyvenv.cfg").exists():
        call([sys.executable, "-I", "-m", "venv", "--without-pip", ENVIRONMENT], sources, "setup")


def compile_standard_library(root: Path) -> None:
    """Slim images ship without bytecode, and a run cannot keep any, so each run would compile it again."""
    for folder, folders, files in os.walk(os.path.realpath(os.path.dirname(os.__file__))):
        folders[:] = [name for name in folders if name not in UNUSED_FOLDERS]
        for source in (os.path.join(folder, name) for name in files if name.endswith(".py")):
            bytecode = importlib.util.cache_from_source(source)
            if not os.path.exists(bytecode):
                py_compile.compile(source, str(root / bytecode[1:]), quiet=2)


def pip() -> list[str]:
    """The base image's pip, run by the environment's Python."""
    found = importlib.util.find_spec("pip")
    runner = found and found.origin and Path(found.origin).with_name("__pip-runner__.py")
    if not runner or not runner.exists():
        raise Fault("setup", "The base image has no recent pip.")
    return [f"{ENVIRONMENT}/bin/python", "-I", "-X", f"pycache_prefix={tempfile.gettempdir()}/bytecode", str(runner)]


def blame_index(command: list[str], sources: Json) -> None:
    """pip takes an index that fails or refuses for one without the package. Only its debug log tells them apart."""
    found = re.search(r"Could not fetch URL \S+: (?!404)(.*)", run([*command, "-vvv"], sources).stdout)
    if found and re.match(r"40[13]|.*ssl certificate", found[1]):
        raise Fault("index", found[0])
    if found:
        raise Fault("network", found[0])


def install_packages(step: Json, sources: Json, scratch: Path, root: Path) -> None:
    index = urlsplit(sources["index"])
    # The index goes in the file because its address may hold a password.
    (scratch / "requirements.txt").write_text("\n".join([f"--index-url {sources['index']}", *step["requirements"]]))
    command = [*pip(), "install", "--quiet", "--no-input", "--disable-pip-version-check", "--no-cache-dir"]
    command += ["--retries=2", "--no-deps", "--require-hashes", "--no-compile", "--no-warn-script-location"]
    command += ["--root", str(root), "--requirement", str(scratch / "requirements.txt"), "--only-binary=:all:"]
    if step["fromSource"]:
        command += [f"--no-binary={line.partition('==')[0]}" for line in step["requirements"]]
    if index.scheme == "http":
        command.append(f"--trusted-host={index.netloc.rpartition('@')[2]}")
    try:
        call(command, sources, "packages")
    except Fault as fault:
        if "from versions: none" in str(fault):
            blame_index(command, sources)
        raise
    # Some packages ship files that are not valid Python, so the outcome is ignored.
    subprocess.run([sys.executable, "-I", "-m", "compileall", "-qq", "-s", str(root), "-p", "/", str(root)])


def install(step: Json, sources: Json, root: Path) -> None:
    """System packages go into this container. The other steps leave their files under `root`."""
    os.umask(0o022)
    root.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        sources = trust(sources, Path(scratch))
        if step["kind"] == "system":
            install_system(step["names"], sources, Path(scratch))
            return
        make_environment(step["python"], sources)
        if step["kind"] == "python":
            shutil.copytree(ENVIRONMENT, root / ENVIRONMENT[1:], symlinks=True)
            (root / ENVIRONMENT[1:]).chmod(0o755)
            compile_standard_library(root)
        else:
            install_packages(step, sources, Path(scratch), root)


def report(build: Callable[[], None]) -> None:
    """A fault becomes one line, which the worker finds among whatever else the builder prints."""
    try:
        build()
    except Fault as fault:
        print("autocoder-fault", json.dumps({"kind": fault.kind, "message": str(fault)}), flush=True)
        sys.exit(1)


if __name__ == "__main__":
    sources_file, step_file, root_folder = map(Path, sys.argv[1:])
    report(lambda: install(json.loads(step_file.read_text()), json.loads(sources_file.read_text()), root_folder))
