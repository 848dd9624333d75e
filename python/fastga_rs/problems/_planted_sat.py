import math

import numpy as np

from .._base import checks
from .._base.types import Seed
from .._config import algorithms
from .._config.seeds import resolve_seed
from .._formats.cnf import Formula
from ._max_sat import MaxSat


class Planted3Sat(MaxSat):
    """A random formula that the string of ones satisfies. The false clauses are minimised.

    Each of the m clauses is drawn independently and uniformly from those on three distinct
    variables that have a positive literal (Sutton and Neumann 2014). By default m is 4 n ln n, as
    in Buzdalov and Doerr (2017). The same `seed` gives the same formula.
    """

    _tailored = None
    _best_is_attained = True
    # A file holds no planted solution.
    read = MaxSat.read  # type: ignore[assignment]

    def __init__(self, n: int, m: int | None = None, seed: Seed = 0) -> None:
        n = checks.size("n", checks.whole("n", n, least=3), bytes_each=100)
        self.m = m = checks.size("m", int(4 * n * math.log(n)) if m is None else m, bytes_each=200)
        self.seed = resolve_seed(seed)
        # Raw words, because numpy may change its distributions between versions.
        words = np.random.PCG64(self.seed).random_raw((m, 4))
        a, b, c, signs = (words % np.array([n, n - 1, n - 2, 7], np.uint64)).astype(np.int64).T
        b += b >= a
        c += c >= np.minimum(a, b)
        c += c >= np.maximum(a, b)
        is_negated = signs[:, np.newaxis] >> np.arange(3) & 1
        literals = (np.column_stack([a, b, c]) + 1) * (1 - 2 * is_negated)
        self._build(Formula(n, literals.ravel(), 3 * np.arange(m + 1), np.ones(m, np.int64)))

    @property
    def clauses(self) -> list[list[int]]:
        """Each is three DIMACS literals."""
        return list(self._formula.literals.reshape(-1, 3).tolist())

    def _default_algorithm(self) -> algorithms.Algorithm:
        return algorithms.DEFAULT
