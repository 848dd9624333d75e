import dataclasses
import inspect
from typing import Any, ClassVar, Self

from ..._base import checks
from ..._base.types import Point
from ..mutations import Mutation
from ..settings import KINDS, Settings
from ..spaces import Space


class Algorithm(Settings, abstract=True):
    """The base of all algorithms. In each, an offspring as good as its parent is accepted."""

    # Whether it keeps the trade-offs between several objectives.
    _keeps_front: ClassVar[bool] = False
    # Whether it is a problem's own search, which prices moves and hands out no points.
    _prices_moves: ClassVar[bool] = False
    # Whether its course depends on the time limit, if there is no budget of evaluations.
    _follows_clock: ClassVar[bool] = False

    @property
    def _islands(self) -> int | None:
        """The searches that it runs side by side; None if it cannot have more than one."""
        return getattr(self, "islands", None)

    @property
    def _joins_runs(self) -> bool:
        """Whether its islands are runs of their own."""
        return (self._islands or 1) > 1 and not self._prices_moves

    def _check_islands(self) -> None:
        self._set("islands", checks.whole("islands", self._islands, most=1024))

    def _stored(self) -> str:
        """What an experiment compares, to tell whether its runs are of this algorithm."""
        return repr(self)

    def _on_threads(self, count: int) -> Self:
        """The algorithm that makes use of this many threads, if it has a setting for that."""
        own: Any = self
        return dataclasses.replace(own, islands=count) if self._islands == 1 else self

    def _on(self, space: Space) -> Self:
        """With what a backend has to know of the space."""
        return self

    def _check(self, space: Space) -> None:
        """Refuses a space that the settings do not fit."""
        if (mutation := getattr(self, "mutation", None)) is not None:
            mutation._check(space)

    def _population(self, points: list[Point]) -> list[Point]:
        """The members among the points that a run saves, if it has more than its best."""
        return []

    def _held(self, points: list[Point]) -> list[Point]:
        """The parents of its next offspring, among the points that a run saves."""
        return points[:1]

    def _parameters(self, numbers: list[float]) -> dict[str, float]:
        """What it adjusts as it runs, among the numbers that a run saves."""
        return {}


def require_algorithm(algorithm: Any) -> None:
    if isinstance(algorithm, Algorithm) and KINDS.get(type(algorithm).__name__) is type(algorithm):
        return
    if isinstance(algorithm, Mutation | Algorithm) and type(algorithm) not in (Mutation, Algorithm):
        algorithm._require_built_in()
    if isinstance(algorithm, Mutation):
        raise TypeError(f"{algorithm!r} is a mutation; the algorithm is OnePlusOne({algorithm!r})")
    if inspect.isfunction(algorithm):
        raise TypeError(
            f"the algorithm {algorithm.__name__} is a function; put @fastga_rs.script above it"
        )
    if not isinstance(algorithm, Algorithm) or type(algorithm) is Algorithm:
        raise TypeError(f"algorithm must be like OnePlusOne(PowerLaw(1.5)), got {algorithm!r}")
