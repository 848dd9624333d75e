from __future__ import annotations

import hashlib
import math
from collections.abc import Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Array, Fitness, Score
from .._config.algorithms import Algorithm
from .._config.noise import Noise
from .._config.units import Units
from .._primitives.sampler import Sampler
from ._problem import Problem, is_built_in

if TYPE_CHECKING:
    from .._native import NativeProblem

# A search sees integers, of which one standard deviation of posterior noise spans at least so many.
_RESOLUTION = 2**20
_SHARED = (
    *("_space", "maximize", "_scale", "_span", "_tier", "_violation_scale"),
    *("_best_score", "_best_is_attained"),
)


class Noisy(Problem):
    """A built-in problem on bits, with new noise in each evaluation.

    The algorithm sees the noisy values. The result, its history, `target` and `patience` go by the
    true fitness, so a run succeeds when it evaluates the optimum, whatever value it sees there.

    Args:
        prior: The probability that a disturbed copy of the point is evaluated in its place.
        rate: That copy has each bit flipped with this probability; by default, one random bit.
        posterior: The standard deviation of a normal number that is added to the fitness.

    Attributes:
        problem: The problem without noise.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        prior: float = 0.0,
        rate: float | None = None,
        posterior: float = 0.0,
    ) -> None:
        if not is_built_in(problem) or problem._is_compiled or not problem._space._is_bits:
            raise TypeError(
                f"Noisy takes one of fastga_rs.problems on bits, got {problem!r:.60}; a function "
                "of your own adds its noise itself, and is run with noisy=True"
            )
        if problem._noise_model or problem._front_scores():
            raise ValueError(f"Noisy needs one objective and no noise yet, unlike {problem!r}")
        self.problem, self.prior = problem, checks.probability("prior", prior)
        self.rate = None if rate is None else checks.probability("rate", rate)
        self.posterior = checks.real("posterior", posterior)
        if not 0 <= self.posterior < math.inf:
            raise ValueError(f"posterior must be finite and at least 0, got {posterior}")
        if self.rate and not self.prior:
            raise ValueError(
                "rate needs prior, the probability that it applies; for always, prior=1"
            )
        vars(self).update({name: getattr(problem, name) for name in _SHARED})
        deviation = self.posterior * self._scale
        factor = math.ceil(_RESOLUTION / max(deviation, 2.0**-42)) if deviation else 1
        self._noise_model = Noise(self.prior, self.rate, deviation, factor)
        if deviation:
            self._require_room(deviation, factor)

    def _require_room(self, deviation: float, factor: int) -> None:
        """The engine checks each sum too, but this refuses most cases before any run."""
        scores = [self._score(np.full(self.n, bit)) for bit in (False, True)]
        size = max(abs(own[1] if isinstance(own, tuple) else own) for own in scores)
        if size >= 2**60 or (size + 10 * deviation) * factor >= 2**61:
            raise ValueError(
                f"posterior = {self.posterior} and the values of {self.problem!r} differ too much "
                "in size to be added exactly; change it, or use prior noise"
            )

    def __call__(self, x: ArrayLike, *, workers: int = 1, rng: Sampler | None = None) -> Fitness:
        """A noisy fitness of `x`, or one for each row. With `rng`, the noise can be repeated."""
        rng, points = rng or Sampler(), np.array(self._space._convert("x", x, batch=True))
        rows = np.atleast_2d(points)
        for place in np.flatnonzero(rng.random(len(rows)) < self.prior):
            flips = rng.integers(self.n) if self.rate is None else rng.flips(self.n, self.rate)
            rows[place, flips] ^= True
        fitness = self.problem(points, workers=workers)
        if not self.posterior:
            return fitness
        return fitness + self.posterior * rng.normal(None if points.ndim == 1 else len(rows))

    def _score(self, x: Array) -> Score:
        return self.problem._score(x)

    def _fitness(self, score: Score) -> Fitness:
        return self.problem._fitness(score)

    def _fitnesses(self, scores: Array | list[Score]) -> Array | list[Fitness]:
        return self.problem._fitnesses(scores)

    def _is_feasible(self, score: Score) -> bool:
        return self.problem._is_feasible(score)

    def _target_score(self, target: Fitness) -> Score:
        return self.problem._target_score(target)

    def _units(self) -> Units:
        return self.problem._units()

    def _decode(self, x: Array) -> list[Any]:
        return self.problem._decode(x)

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return self.problem._solution_rows(x)

    def _solution_lines(self, x: Array) -> list[str]:
        return self.problem._solution_lines(x)

    def _individual_bytes(self) -> float:
        return self.problem._individual_bytes()

    def _check(self, algorithm: Algorithm) -> None:
        if algorithm._keeps_front:
            raise ValueError(f"a Noisy problem has one objective, and {algorithm!r} is for several")
        self.problem._check(algorithm)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return self.problem._engine_problem()

    def _identity(self) -> dict[str, Any]:
        own = self.problem._identity()
        text = repr((own["instance"], self.prior, self.rate, self.posterior))
        return own | {"instance": hashlib.sha256(text.encode()).hexdigest()[:32]}

    def _native_problem(self, extension: ModuleType) -> NativeProblem:
        assert self._noise_model
        return self.problem._native_problem(extension).under(self._noise_model)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("problem", "prior", "rate", "posterior")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Noisy.__init__(self, **state)

    def __repr__(self) -> str:
        given = {"prior": self.prior, "rate": self.rate, "posterior": self.posterior}
        shown = "".join(
            f", {name}={own}" for name, own in given.items() if own or (name, own) == ("rate", 0)
        )
        return f"Noisy({self.problem!r}{shown})"
