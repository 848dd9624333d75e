"""What a run needs from a built-in problem or a user's function."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ._base.types import Array, Fitness, Score
from ._config.algorithms import Algorithm, Auto
from ._config.noise import Noise
from ._config.spaces import Space
from ._config.units import Units

if TYPE_CHECKING:
    from ._native import NativeProblem

_NO_WATCH = nullcontext()


class Objective(ABC):
    """Algorithms see only scores; this translates between them and the user's fitness."""

    maximize: bool
    _space: Space
    # The score that cannot be beaten, and whether some point is known to have it.
    _best_score: Score = None
    _best_is_attained = True
    # Whether `_present` changes nothing.
    _presents_as_is = True
    # Whether a score that is a tuple is the engine's `Pair`, and not what a function returned.
    _has_pairs = True
    # Whether it is what `compile` returns, and whether that was given constraints.
    _is_compiled = _has_constraints = False
    # Whether the same point may get another score each time.
    _is_noisy = False
    # What lies between it and the search. The run itself goes by the true scores.
    _noise_model: Noise | None = None
    # For an open path, its first and its last city where those are prescribed.
    _ends: tuple[int | None, int | None] | None = None

    @property
    def n(self) -> int:
        """The length of an individual."""
        return self._space.n

    @abstractmethod
    def _score(self, x: Array) -> Score:
        """Evaluates `x` in full, and leaves it unchanged."""

    def _scores(self, points: list[Array]) -> list[Score]:
        return [self._score(x) for x in points]

    def _score_child(self, x: Array, parent: Array, parent_score: Score) -> Score:
        return self._score(x)

    @abstractmethod
    def _fitness(self, score: Score) -> Fitness: ...

    def _fitnesses(self, scores: Array | list[Score]) -> Array | list[Fitness]:
        return [self._fitness(score) for score in scores]

    @abstractmethod
    def _is_feasible(self, score: Score) -> bool: ...

    @abstractmethod
    def _target_score(self, target: Fitness) -> Score:
        """The lowest score whose fitness is as good as `target`."""

    def _front_scores(self) -> Sequence[Score]:
        """The whole Pareto front, if there is one and it is known."""
        return ()

    def _violation(self, score: Score) -> float:
        """By how much a point breaks the user's constraints."""
        return 0.0

    def _violations(self, x: Array, score: Score) -> dict[Any, float]:
        """The same for each rule that it breaks."""
        return {}

    def _verify(self, x: Array, score: Score) -> None:  # noqa: B027
        """Raises an error if the score of a result is not what the user's own code gives."""

    def _check(self, algorithm: Algorithm) -> None:  # noqa: B027
        """Refuses an algorithm that does not fit."""

    def _present(self, x: Array) -> Any:
        """`x` as the user wants to receive it."""
        return x

    def _watching(self) -> AbstractContextManager[None]:
        """Held while the backend evaluates in this thread."""
        return _NO_WATCH

    def _waits_under(self, algorithm: Algorithm) -> bool:
        """Whether drawing offspring is most of the work, which other threads can then share."""
        return False

    def _units(self) -> Units:
        return Units()

    def _in_score_units(self, algorithm: Algorithm) -> Algorithm:
        return algorithm

    def _in_user_units(self, parameters: dict[str, float]) -> dict[str, float]:
        return parameters

    @abstractmethod
    def _default_algorithm(self) -> Algorithm:
        """A general algorithm, which both backends have."""

    def _auto_algorithm(self) -> Algorithm | None:
        """What `Auto` stands for; None for the default."""
        return Auto() if self._space._is_bits else None

    def _own_algorithm(self) -> Algorithm | None:
        """A search that is made for this problem. It has no twin, and is the default in Rust."""
        return None

    @abstractmethod
    def _default_budget(self, algorithm: Algorithm) -> int: ...

    @abstractmethod
    def _individual_bytes(self) -> float:
        """Roughly the memory of one member of a population."""

    def _identity(self) -> dict[str, Any]:
        """What stored runs compare, to tell whether they belong to this objective."""
        return self._space._identity() | {"maximize": self.maximize}

    @abstractmethod
    def _native_problem(self, extension: ModuleType) -> "NativeProblem": ...
