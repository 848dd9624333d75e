"""Writing files so that a crash never leaves half of one."""

import os
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def as_path(name: str, path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a path, got {path!r:.60}")
    return Path(path)


def write_atomically(path: Path, text: str) -> None:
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
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
