"""Why a function does not compile, and where in the user's code."""

import linecache
from types import TracebackType

from .._base.code import is_library

BRANCH = "write a choice as np.where(test, a, b), and loop over fixed ranges"
SELECTION = "add it up, or take its minimum or maximum; or keep the whole array, and use np.where"
ELSEWHERE = "write it with the operations that docs/compiling.md lists"


class Untraceable(BaseException):
    """It is no `Exception`, so that the user's own handlers let it pass."""

    def __init__(self, operation: str, way_out: str = ELSEWHERE) -> None:
        super().__init__(operation)
        self.operation, self.way_out = operation, way_out


class Impure(Untraceable):
    """The function is random or has state, so no route may take it."""

    def __init__(self, operation: str, way_out: str, line: str = "") -> None:
        super().__init__(operation, way_out)
        self.line = line


def is_random(source: str, line: str = "") -> Impure:
    return Impure(
        f"it is random, or depends on the time: it uses {source}",
        "draw the numbers once, outside the function; or leave out compile, and pass noisy=True",
        line,
    )


def has_state(change: str, line: str = "") -> Impure:
    return Impure(
        f"it has state: it changes {change}",
        "make what it changes inside the function, and watch the run with a callback",
        line,
    )


def shown_line(file: str, number: int | None) -> str:
    text = linecache.getline(file, number or 0).strip()
    return f'File "{file}", line {number}' + (f"\n    {text}" if text else "")


def users_line(traceback: TracebackType | None) -> str:
    """The innermost line that is not of a library."""
    line = ""
    while traceback is not None:
        frame = traceback.tb_frame
        if not is_library(frame.f_globals.get("__name__")):
            line = shown_line(frame.f_code.co_filename, traceback.tb_lineno)
        traceback = traceback.tb_next
    return line
