from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Array, Score, Seed
from .._config.algorithms import Algorithm
from .._config.mutations import Sweep
from .._config.seeds import resolve_seed
from .._config.spaces import Bits
from ._problem import Problem

_VALUE_BITS = 20


class NK(Problem):
    """Kauffman's landscape: the mean of n random tables, each read at one bit and k others.

    The k others are random, or with `adjacent` the next ones in a ring. Values lie in [0, 1).
    The same `seed` gives the same landscape.
    """

    maximize = True

    def __init__(self, n: int, k: int, seed: Seed = 0, *, adjacent: bool = False) -> None:
        self._space = Bits(n)
        n = self.n
        self.k = k = checks.whole("k", k, least=0, most=min(n - 1, 30))
        checks.require_memory(f"NK(n={n}, k={k})", 32 * n << k + 1)
        self.seed = resolve_seed(seed)
        # Raw words, because numpy may change its distributions between versions.
        words = np.random.PCG64(self.seed).random_raw
        self._tables = (words((n, 2 << k)) >> np.uint64(64 - _VALUE_BITS)).astype(np.int64)
        offsets = np.tile(np.arange(k + 1), (n, 1))
        if not checks.flag("adjacent", adjacent):
            # Floyd's algorithm, for all tables at once.
            for column, last in enumerate(range(n - k, n), 1):
                drawn = 1 + (words(n) % np.uint64(last)).astype(np.int64)
                is_taken = (offsets[:, :column] == drawn[:, np.newaxis]).any(axis=1)
                offsets[:, column] = np.where(is_taken, last, drawn)
        self._links = (np.arange(n)[:, np.newaxis] + offsets) % n
        self._scale = n << _VALUE_BITS

    def _score(self, x: Array) -> Score:
        indices = x[self._links] @ (1 << np.arange(self.k + 1))
        return int(self._tables[np.arange(self.n), indices].sum())

    def _default_algorithm(self) -> Algorithm:
        spread = 2**_VALUE_BITS * ((self.k + 1) / 6) ** 0.5
        return self._annealing(Sweep(), 0.5 * spread, 0.05 * spread, 10_000 * self.n)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "nk", {"links": self._links.astype(np.uint32), "tables": self._tables}
