"""A number over time, in bounded memory. src/run/series.rs does the same."""

from dataclasses import dataclass, field
from typing import TypeAlias

# Pairs of an evaluation and a value.
Points: TypeAlias = list[tuple[int, float]]

_MOST = 1000
_MOST_NAMES = 64


@dataclass
class Series:
    """It keeps every `stride`-th value and the last, and doubles the stride when it is full."""

    kept: Points = field(default_factory=list)
    last: tuple[int, float] | None = None
    count: int = 0
    stride: int = 1

    def push(self, evaluation: int, value: float) -> None:
        if self.count % self.stride == 0:
            self.kept.append((evaluation, value))
        self.last, self.count = (evaluation, value), self.count + 1
        if len(self.kept) == _MOST:
            self.kept, self.stride = self.kept[::2], 2 * self.stride

    def push_change(self, evaluation: int, value: float) -> None:
        if self.last is None or self.last[1] != value:
            self.push(evaluation, value)

    def points(self) -> Points:
        return self.kept + ([self.last] if self.last and (self.count - 1) % self.stride else [])


class Records(dict[str, Series]):
    def __missing__(self, name: str) -> Series:
        if len(self) >= _MOST_NAMES:
            raise ValueError("a run records at most 64 names; use one name for one quantity")
        return self.setdefault(name, Series())

    def points(self) -> dict[str, Points]:
        return {name: series.points() for name, series in self.items()}
