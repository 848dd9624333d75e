"""What a reader is given: a file, standard input or a DataFrame, with the user's options."""

import functools
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.files import as_path
from .decoding import decode
from .limits import FileLimits
from .lines import Lines
from .options import TABLE_OPTIONS, Options
from .unpacking import read_bytes


def is_frame(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "iloc"))


class Source:
    def __init__(self, given: Any, options: Mapping[str, Any], uses_weights: bool = True) -> None:
        self.options, self.uses_weights = Options.of(options), uses_weights
        self.uses_vertex_weights = False
        # Whether it goes with another file, which the options of a table then apply to.
        self.is_second = False
        self.limits = FileLimits(self.options.limit_factor)
        # What the readers understood, in short phrases.
        self.notes: list[str] = []
        self.frame: Any = given if is_frame(given) else None
        self.path: Path | None = None
        self.guessed_encoding: str | None = None
        if self.frame is not None:
            self.name, self.data = "the DataFrame", b""
        elif isinstance(given, str) and given == "-":
            self.name, stream = "standard input", getattr(sys.stdin, "buffer", None)
            self.data = (
                read_bytes(stream, self.name, self.limits) if stream else sys.stdin.read().encode()
            )
        else:
            self.path = as_path("path", given)
            self.name = str(self.path)
            with self.path.open("rb") as file:
                self.data = read_bytes(file, self.name, self.limits)

    @property
    def suffixes(self) -> set[str]:
        return {suffix.lower() for suffix in self.path.suffixes} if self.path else set()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\3\4") and b"xl/" in self.data

    @property
    def has_cells(self) -> bool:
        """Whether it can only be a table."""
        return self.frame is not None or self.is_workbook

    @functools.cached_property
    def text(self) -> str:
        if self.has_cells:
            raise self.error("this format is for text files, and not for a table")
        text, self.guessed_encoding = decode(self.data, self.options.encoding, self.name)
        return text

    @functools.cached_property
    def lines(self) -> Lines:
        return Lines.of(self.name, self.text, self.limits)

    def error(self, cause: str) -> ValueError:
        return ValueError(f"{self.name}: {cause}")

    def warn(self, cause: str) -> None:
        checks.warn(self.with_caveat(f"{self.name}: {cause}"))

    def with_caveat(self, message: str) -> str:
        """Advice that is followed for the wrong file could drop one of its rows in silence."""
        names = [name for name in TABLE_OPTIONS if name != "decimal" and f"--{name} " in message]
        if self.is_second and names:
            return f"{message}. But --{names[0]} applies to the first file only, so edit this one"
        return message
