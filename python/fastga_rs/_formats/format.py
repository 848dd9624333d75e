"""A file format, and how one is chosen among those that a problem reads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from .lines import Lines

T = TypeVar("T")


def _never(lines: Lines) -> bool:
    return False


@dataclass(frozen=True)
class Format(Generic[T]):
    read: Callable[[Lines], T]
    # The evidence for the format, from the strongest to the weakest.
    is_announced: Callable[[Lines], bool] = _never
    suffixes: tuple[str, ...] = ()
    fits: Callable[[Lines], bool] = _never


def choose_format(formats: Mapping[str, Format[T]], lines: Lines, name: str | None) -> str:
    """The given name, or that of the first format with the strongest evidence, or the last."""
    if name is not None:
        if name not in formats:
            raise ValueError(f"format must be one of {', '.join(formats)}, got {name!r}")
        return name
    suffixes = {suffix.lower() for suffix in lines.path.suffixes}
    tests: list[Callable[[Format[T]], bool]] = [
        lambda format: format.is_announced(lines),
        lambda format: not suffixes.isdisjoint(format.suffixes),
        lambda format: format.fits(lines),
    ]
    found = (name for test in tests for name, format in formats.items() if test(format))
    return next(found, list(formats)[-1])
