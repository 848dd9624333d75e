"""Writing files so that a crash never leaves half of one."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, TypeVar

if TYPE_CHECKING:
    from pathlib import Path

PathLike: TypeAlias = str | os.PathLike[str]
_T = TypeVar("_T")


def as_path(name: str, path: PathLike) -> Path:
    from pathlib import Path

    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path, got {path!r:.60}")
    return Path(path)


def write_atomically(path: Path, text: str, last_check: Callable[[], None] = lambda: None) -> None:
    """`last_check` is called just before a file is replaced, and may raise to prevent that."""
    is_link_to_device = path.parts[1:2] == ("dev",) and path.is_symlink()
    if is_link_to_device or (path.exists() and not path.is_file()):
        # A device or a pipe, such as /dev/stdout, cannot be replaced.
        path.write_text(text, encoding="utf-8")
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    # Its own name for each call, since threads may write at once.
    draft = path.with_name(f".{path.name[:100]}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)

        def replace() -> None:
            last_check()
            draft.replace(path)

        patiently(replace)
    finally:
        draft.unlink(missing_ok=True)


def patiently(action: Callable[[], _T]) -> _T:
    """Windows refuses to replace a file that is open, and to open one that is being replaced."""
    for pause in (0.001, 0.01, 0.1, 0.5, 1.0):
        with contextlib.suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def remove_stale_drafts(path: Path) -> None:
    """A writer that was killed leaves its draft behind. A recent one may still be in use."""
    import glob

    with contextlib.suppress(OSError):
        path = path.resolve()
        for draft in path.parent.glob(f".{glob.escape(path.name[:100])}.{'[0-9a-f]' * 12}.tmp"):
            if draft.stat().st_mtime < time.time() - 600:
                draft.unlink()
