"""The bytes of a file that may be compressed, within the limits."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from .limits import FileLimits, LimitError

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_CHUNK = 2**20
# Up to this size the first pass keeps what it unpacks. Beyond, it only measures, so that a refusal
# takes little memory.
_KEPT = 2**25


def read_bytes(file: IO[bytes], name: str, limits: FileLimits) -> bytes:
    if not file.seekable():
        file = io.BytesIO(b"".join(_measured(file, name, limits)))
    start = file.tell()
    magic = file.read(8)
    opener = next((opener for mark, opener in _OPENERS.items() if magic.startswith(mark)), None)

    def chunks() -> Iterator[bytes]:
        file.seek(start)
        return _measured(opener(file) if opener else file, name, limits)

    try:
        kept, size = [], 0
        for chunk in chunks():
            if (size := size + len(chunk)) <= _KEPT:
                kept.append(chunk)
        return b"".join(kept if size <= _KEPT else chunks())
    except LimitError:
        raise
    except (EOFError, OSError, ValueError, zlib.error, lzma.LZMAError) as error:
        if opener is None:
            raise
        raise ValueError(f"{name}: the compressed file is truncated or damaged ({error})") from None


def _measured(file: IO[bytes], name: str, limits: FileLimits) -> Iterator[bytes]:
    size = lines = line = 0
    while chunk := file.read(_CHUNK):
        size += len(chunk)
        lines += chunk.count(b"\n") or chunk.count(b"\r")
        last_end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        line = len(chunk) - last_end - 1 + (line if last_end < 0 else 0)
        for kind, value in (("size", size), ("lines", lines), ("line", line)):
            limits.require(kind, value, name)
        yield chunk
