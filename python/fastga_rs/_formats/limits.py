"""Limits on what a file may ask of the machine. They lie above real files."""

from dataclasses import dataclass

from .options import option

_MEBIBYTE = 2**20
# Each limit, and what it counts.
_LIMITS = {
    "size": (512 * _MEBIBYTE, "bytes once it is unpacked"),
    "line": (16 * _MEBIBYTE, "bytes in one line"),
    "lines": (40_000_000, "lines or cells"),
    "count": (10_000_000, "vertices, variables or items"),
}


class LimitError(ValueError):
    """No other format or option of a reader could help."""


@dataclass(frozen=True)
class FileLimits:
    factor: float

    def of(self, kind: str) -> float:
        return _LIMITS[kind][0] * self.factor

    def require(self, kind: str, value: int, place: object) -> None:
        if value > self.of(kind):
            raise LimitError(
                f"{place}: the file is too large, with more than {self.of(kind):,.0f} "
                f"{_LIMITS[kind][1]}; if that is meant, raise the limits with "
                f"{option('limit_factor', int(10 * max(self.factor, 1)))}"
            )
