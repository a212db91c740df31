"""Describes an exception by the task's own frames and their variables."""

import errno
import linecache
import os
import reprlib
import traceback
import types

from .redaction import shorten
from .spec import TASK, WORK, Json

FRAMES = 12
FRAMES_WITH_VARIABLES = 4
VARIABLES = 20
RUNNERS = (f"{TASK}/", "<frozen importlib", "/_pytest/", "/pluggy/")
UNINTERESTING = (types.ModuleType, types.FunctionType, types.MethodType, types.BuiltinFunctionType, type)

Frame = tuple[types.FrameType, int]

brief = reprlib.Repr()
brief.maxlist = brief.maxtuple = brief.maxset = brief.maxdict = 20
brief.maxlevel = 3
# Long values are cut later, once secrets are out of them.
brief.maxstring = brief.maxother = brief.maxlong = 100_000


def show(value: object, limit: int = 400) -> str:
    try:
        return shorten(brief.repr(value), limit)
    except Exception:
        return f"<{type(value).__name__}>"


def message_of(error: BaseException) -> str:
    try:
        return shorten(str(error), 3000)
    except Exception:
        return ""


def limit_behind(error: BaseException) -> str | None:
    if isinstance(error, MemoryError):
        return "memory"
    return "disk" if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EFBIG) else None


def is_own(frame: types.FrameType) -> bool:
    return frame.f_code.co_filename.startswith(f"{WORK}/")


def frames_of(error: BaseException) -> list[Frame]:
    """The task's frames, and the innermost one if that is in a library."""
    every = [(frame, line or 0) for frame, line in traceback.walk_tb(error.__traceback__)]
    frames = [item for item in every if is_own(item[0])]
    if every and not is_own(every[-1][0]) and not any(part in every[-1][0].f_code.co_filename for part in RUNNERS):
        frames.append(every[-1])
    return frames


def describe(error: BaseException) -> Json:
    places = [(frame.f_code.co_filename, line) for frame, line in frames_of(error) if is_own(frame)]
    if isinstance(error, SyntaxError) and (error.filename or "").startswith(f"{WORK}/"):
        places.append((error.filename or "", error.lineno or 0))
    places[FRAMES // 2 : -FRAMES // 2] = []
    return {
        "type": type(error).__name__,
        "message": message_of(error),
        "frames": [{"file": os.path.relpath(path, WORK), "line": line} for path, line in places],
        "trace": format_trace(error),
    }


def format_trace(error: BaseException, with_locals: bool = True, causes: int = 2) -> str:
    lines = []
    cause = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
    if cause and causes:
        lines += [format_trace(cause, with_locals, causes - 1), "", "That exception led to this one:", ""]
    lines.append("Traceback (most recent call last):")
    frames = frames_of(error)
    for index, (frame, number) in enumerate(frames):
        if FRAMES // 2 <= index < len(frames) - FRAMES // 2:
            if index == FRAMES // 2:
                lines.append(f"  [{len(frames) - FRAMES} more frames]")
            continue
        path = frame.f_code.co_filename
        lines.append(f'  File "{path}", line {number}, in {frame.f_code.co_name}')
        lines.append(f"    {linecache.getline(path, number).strip()}")
        if with_locals and is_own(frame) and index >= len(frames) - FRAMES_WITH_VARIABLES:
            lines += format_variables(frame)
    lines.append(shorten("".join(traceback.format_exception_only(type(error), error)).rstrip(), 3000))
    return shorten("\n".join(lines).replace(f'File "{WORK}/', 'File "'), 12_000)


def format_variables(frame: types.FrameType) -> list[str]:
    variables = [
        (name, value)
        for name, value in list(frame.f_locals.items())
        if name.isidentifier() and not name.startswith("__") and not isinstance(value, UNINTERESTING)
    ]
    return [f"      {name} = {show(value)}".replace("\n", "\n        ") for name, value in variables[-VARIABLES:]]
