"""What MaxCut and QUBO share: a quadratic score, and the annealing that suits it."""

from typing import Any

import numpy as np

from .._base.types import Array
from .._config.algorithms import Algorithm, Tailored
from .._config.mutations import Sweep
from ._problem import Problem


class Quadratic(Problem):
    """The score is Σ linear[i] x[i] + Σ couplings[k] x[u] x[v], where (u, v) = pairs[k]."""

    _linear: Array
    _pairs: Array
    _couplings: Array
    _tailored = Tailored()

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        pairs = self._pairs.astype(np.uint32)
        return "quadratic", {"linear": self._linear, "pairs": pairs, "weights": self._couplings}

    def _tailored_pace(self) -> int:
        return 4

    def _default_algorithm(self) -> Algorithm:
        # How far its neighbours move the gain of each variable, at a random point.
        linear, couplings = self._ordinary(self._linear), self._ordinary(self._couplings)
        squares = np.repeat((couplings / 2.0) ** 2, 2)
        spreads = np.sqrt(np.bincount(self._pairs.ravel(), squares, self.n))
        spreads = spreads[spreads > 0]
        sizes = np.abs(np.concatenate([linear, couplings]))
        if not len(spreads):
            return self._annealing(Sweep(), 0.1, 0.1, 10 * self.n)
        typical = np.quantile(sizes[sizes > 0], 0.25)
        cold = min(0.08 * np.median(spreads), 0.15 * typical)
        return self._annealing(Sweep(), 0.55 * np.sqrt(np.mean(spreads**2)), cold, 20_000 * self.n)
