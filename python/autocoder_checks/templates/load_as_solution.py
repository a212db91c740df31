import importlib.machinery
import importlib.util
import pathlib
import sys

# Makes the script importable as `solution`.
_loader = importlib.machinery.SourceFileLoader("solution", str(pathlib.Path(__file__).parent / "$script"))
_spec = importlib.machinery.ModuleSpec("solution", _loader, origin=_loader.path)
_spec.has_location = True
sys.modules["solution"] = importlib.util.module_from_spec(_spec)
_loader.exec_module(sys.modules["solution"])
