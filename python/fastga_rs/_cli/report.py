"""What a command hands back, and the files that it writes."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._base import checks


@dataclass(frozen=True)
class Report:
    data: dict[str, Any]
    text: str
    saves: Sequence[Callable[[], Any]] = ()


def say(kind: str, message: Any) -> None:
    print(f"fastga-rs: {kind}:", *str(message).split(), file=sys.stderr)


def require_writable(option: str, path: Path | None, source: Path | None = None) -> None:
    """Fails before the work is done and not after."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise ValueError(f"{option} {path} cannot be written; name a file in an existing directory")
    if source is not None and path.exists() and path.samefile(source):
        raise ValueError(f"{option} {path} would overwrite the input; name another file")


def new_axes(option: str, path: Path) -> Any:
    """Axes on a figure that needs no display, checked against the file that they are for."""
    require_writable(option, path)
    figure = checks.extra("matplotlib.figure", "plots").Figure(layout="constrained")
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"{option} {path} must end in a picture format such as .png, .svg or .pdf")
    return figure.subplots()
