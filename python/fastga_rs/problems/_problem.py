"""What all built-in problems share."""

from __future__ import annotations

import bisect
import dataclasses
import functools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import _backend
from .._base import checks
from .._base.columns import as_column, as_scores, wide_array
from .._base.files import PathLike, as_path, write_atomically
from .._base.threads import interruptibly
from .._base.types import Array, Fitness, Score
from .._config import algorithms
from .._config.algorithms import Algorithm, Annealing, Tailored
from .._config.mutations import Mutation
from .._config.spaces import as_space
from .._config.units import Units
from .._objective import Objective
from .._primitives.packed import Packed
from ._fixed_point import Scaled, Tier
from ._names import as_csv

if TYPE_CHECKING:
    from .._formats.source import Source
    from .._native import NativeProblem

# The engine takes about 0.1 s to index so many numbers, and a thread costs nothing beside that.
_LARGE = 1_000_000


class Problem(Objective):
    """The base of the built-in problems. They are immutable, callable on an array, and pickle.

    A point that violates a constraint has a fitness worse than that of any feasible point, by
    an amount that grows with the violation. So it ranks as in the paper's lexicographic order.

    Attributes:
        n: The length of an individual.
        maximize: Whether a greater fitness is better.
    """

    # A score is the fitness times `_scale`, negated if minimised: an integer. With constraints it
    # is the pair (-violation, that integer), and `_span` exceeds the range of the second part.
    _scale: int | float = 1
    _span = 0
    _tier: Tier | None = None
    _violation_scale: int | float = 1
    # The arguments of `read`, if the problem came from a file.
    _source = ""
    # What the reader understood.
    _reading = ""
    _native_cache: NativeProblem | None = None
    # The default in Rust, if src/tailored has a search for the problem.
    _tailored: ClassVar[Tailored | None] = None

    @abstractmethod
    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        """The name and the parameters that src/bindings/registry.rs builds it from."""

    def __call__(self, x: ArrayLike, *, workers: int = 1) -> Fitness:
        """The fitness of `x`; for a `Population` or a 2-D array, an array with that of each row.

        Many rows of bits are evaluated together, on `workers` threads (-1 for every core).
        """
        threads = 1 if type(workers) is int and workers == 1 else checks.threads(workers)
        points: Any = x
        if (
            isinstance(x, Packed)
            and self._space._is_bits
            and x.n == self.n
            and not self._is_compiled
        ):
            is_one = x._ndim == 1
        else:
            points = np.ascontiguousarray(self._space._convert("x", x, batch=True))
            is_one = points.ndim == 1
        scores: Any
        if extension := _backend.if_present():
            scores = self._native_problem(extension).scores(points, self._space, threads)
        else:
            points = np.asarray(points)
            scores = self._score(points) if is_one else [self._score(row) for row in points]
        if is_one:
            return self._fitness(scores)
        fitnesses = self._fitnesses(scores) if len(scores) else []
        return fitnesses if isinstance(fitnesses, np.ndarray) else as_column(fitnesses)

    def _scores(self, points: list[Array]) -> list[Score]:
        if (extension := _backend.if_present()) is None:
            return super()._scores(points)
        return as_scores(self._native_problem(extension).scores(np.array(points), self._space, 1))

    @property
    def optimum(self) -> Fitness | None:
        """The best fitness, if it is known."""
        is_known = self._best_score is not None and self._best_is_attained
        return self._fitness(self._best_score) if is_known else None

    def is_feasible(self, x: ArrayLike) -> bool:
        """Whether `x` meets every constraint."""
        return self._is_feasible(self._score(self._space._convert("x", x)))

    def decode(self, x: ArrayLike) -> list[Any]:
        """`x` in the instance's own names: the chosen vertices, edges or items, or the tour."""
        return self._decode(self._space._convert("x", x))

    def write(self, x: ArrayLike, path: PathLike) -> None:
        """Saves `x` whole or not at all: in its usual form, or in a .csv file as a table."""
        self._write(x, path, self._solution_lines)

    def _write(self, x: ArrayLike, path: PathLike, usual: Callable[[Array], list[str]]) -> None:
        point, place = self._space._convert("x", x), as_path("path", path)
        lines = (
            as_csv(self._solution_rows(point)) if place.suffix.lower() == ".csv" else usual(point)
        )
        write_atomically(place, "".join(f"{line}\n" for line in lines))

    def _take(self, scaled: Scaled) -> Array:
        """Adopts the scale of the weights that make up the fitness, and returns their integers."""
        self._scale = scaled.scale
        if scaled.tier:
            self._tier = scaled.tier
        return scaled.integers

    def _set_span(self, reach: int) -> None:
        # With a tier, one more would be lost in a float.
        self._span = reach + (self._tier[0] if self._tier else 1)

    def _ordinary(self, integers: Array) -> Array:
        """With 0 in place of the huge values, which would spoil a typical size."""
        return integers * (np.abs(integers) < self._tier[0] // 2) if self._tier else integers

    def _decode(self, x: Array) -> list[Any]:
        return list(x.astype(int).tolist())

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        """A table, with its titles first."""
        return [("variable", "value"), *enumerate(x.astype(int).tolist())]

    def _solution_lines(self, x: Array) -> list[str]:
        return [" ".join(map(str, x.astype(int)))]

    def _fitness(self, score: Score) -> Fitness:
        if isinstance(score, tuple):
            score = score[0] * self._span + score[1]
        value = score if self.maximize else -score
        if self._tier is None:
            return value if self._scale == 1 else value / self._scale
        step, unit = self._tier
        count = (value + step // 2) // step
        rest = value - count * step
        return (count and count * unit) + (rest if self._scale == 1 else rest / self._scale)

    def _fitnesses(self, scores: Array | list[Score]) -> Array | list[Fitness]:
        column = wide_array(scores)
        if self._tier is not None and column.ndim == 1:
            return as_column([self._fitness(score) for score in column.tolist()])
        if (
            column.ndim == 2
            and self._tier is None
            and (1 - int(column[:, 0].min())) * self._span < 2**52
        ):
            column = column[:, 0] * self._span + column[:, 1]
        elif column.ndim == 2:
            return as_column([self._fitness(tuple(pair)) for pair in column.tolist()])
        return np.asarray(self._fitness(column))

    def _is_feasible(self, score: Score) -> bool:
        """It also takes the scores of many runs, as an array with a row for each part."""
        is_feasible: bool = True
        if self._span:
            is_feasible = score[0] == 0
        elif self._tier is not None and self._tier[1] == math.inf:
            is_feasible = 2 * score > -self._tier[0]
        return is_feasible

    def _target_score(self, target: Fitness) -> Score:
        goal, sign = checks.target(target), 1 if self.maximize else -1
        # A search, because target times scale may round to either side of the score meant.
        scores = range(1 - 2**62, 2**62 - 1)
        score = scores.start + bisect.bisect_left(
            scores, sign * goal, key=lambda s: sign * self._fitness(s)
        )
        return (0, score) if self._span else score

    def _units(self) -> Units:
        return Units(self._scale, self._span, self._tier)

    def _in_score_units(self, algorithm: Algorithm) -> Algorithm:
        if not isinstance(algorithm, Annealing):
            return algorithm
        temperatures, penalty, scale = algorithm.temperatures, algorithm.penalty, self._seen_scale
        return dataclasses.replace(
            algorithm,
            temperatures=temperatures and (temperatures[0] * scale, temperatures[1] * scale),
            penalty=penalty and penalty * scale / self._violation_scale,
        )

    def _in_user_units(self, parameters: dict[str, float]) -> dict[str, float]:
        if "temperature" not in parameters:
            return parameters
        return parameters | {"temperature": parameters["temperature"] / self._seen_scale}

    @property
    def _seen_scale(self) -> int | float:
        """That of the scores which a search sees."""
        return self._scale * self._noise_model.factor if self._noise_model else self._scale

    def _default_algorithm(self) -> Algorithm:
        return algorithms.DEFAULT

    def _own_algorithm(self) -> Algorithm | None:
        return self._tailored

    def _annealing(
        self,
        mutation: Mutation,
        hot: float,
        cold: float,
        cycle: float,
        penalty: float | None = None,
    ) -> Annealing:
        """Annealing from settings in score units, rounded so that all machines agree on them."""

        def rounded(score: float) -> float:
            return float(f"{(score if score > 0 else 1) / self._scale:.3g}")

        last, first = sorted((rounded(hot), rounded(cold)))
        return Annealing(
            mutation,
            (first, last),
            rounded(penalty * self._violation_scale) if penalty else None,
            int(cycle),
        )

    def _default_budget(self, algorithm: Algorithm) -> int:
        pace = self._tailored_pace() if algorithm._prices_moves else 1
        return min(10_000 * self.n * pace, 10**8 * min(pace, 10))

    def _tailored_pace(self) -> int:
        """About how many moves `Tailored` prices in the time of a general algorithm's one."""
        return 1

    def _individual_bytes(self) -> float:
        return 32 * self.n

    def _identity(self) -> dict[str, Any]:
        name, parameters = self._engine_problem()
        return {
            "problem": name,
            **super()._identity(),
            "instance": self._digest_of(parameters.values()),
        }

    def _digest_of(self, values: Iterable[Any]) -> str:
        import hashlib

        digest = hashlib.sha256(
            repr((self._scale, self._tier) if self._tier else self._scale).encode()
        )
        for value in values:
            is_array = isinstance(value, np.ndarray)
            digest.update(
                value.astype("<f8" if value.dtype.kind == "f" else "<i8").tobytes()
                if is_array
                else str(value).encode()
            )
        return digest.hexdigest()[:32]

    def _native_problem(self, extension: ModuleType) -> NativeProblem:
        if self._native_cache is None:
            name, parameters = self._engine_problem()
            huge = self._tier[0] // 2 if self._tier else 2**62
            build = functools.partial(extension.built_in, name, self.n, parameters | {"huge": huge})
            is_large = sum(getattr(own, "size", 1) for own in parameters.values()) > _LARGE
            self._native_cache = interruptibly(build) if is_large else build()
        return self._native_cache

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_native_cache"}
        return state | {"_space": self._space._as_argument()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _space=as_space(state["_space"]))

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and hasattr(self, name):
            raise AttributeError(f"{name} cannot change; make a new {type(self).__name__}")
        super().__setattr__(name, value)

    @classmethod
    def _from_source(cls, source: Source, build: Callable[[], Self], instance: int = 1) -> Self:
        """Builds from what a reader returned, with the file's name in errors and in the repr."""
        try:
            problem = build()
        except ValueError as error:
            raise source.error(str(error)) from None
        problem._reading = "; ".join([*source.notes, problem._sizes()])
        if source.path is not None:
            problem._source = repr(source.path.name) + (f", {instance}" if instance > 1 else "")
        return problem

    def _sizes(self) -> str:
        return f"n = {self.n}"

    def __repr__(self) -> str:
        if self._source:
            return f"{type(self).__name__}.read({self._source})"
        small = [
            f", {name}={value}"
            for name, value in vars(self).items()
            if name in ("m", "k", "d", "seed")
        ]
        return f"{type(self).__name__}(n={self.n}{''.join(small)})"


def is_built_in(f: Any) -> bool:
    """Whether it is a problem whose evaluation no class of the user's overrides."""
    return isinstance(f, Problem) and type(f).__call__.__module__.startswith(f"{__package__}.")
