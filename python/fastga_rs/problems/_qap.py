from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._base.files import PathLike
from .._base.types import Array, Score
from .._config.algorithms import Algorithm
from .._config.mutations import Sweep
from .._config.spaces import Permutations
from .._formats.qaplib import read_qaplib
from ._fixed_point import largest, magnitude, numbers, to_integers
from ._problem import Problem


class Qap(Problem):
    """Quadratic assignment: minimises Σ a[i, j] · b[x[i], x[j]], as QAPLIB does."""

    maximize = False
    _first_name = 0

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        first, second = numbers("a", a, ndim=2), numbers("b", b, ndim=2)
        if first.shape != second.shape or first.shape[0] != first.shape[1]:
            raise ValueError(
                f"a and b must be square and alike, got {first.shape} and {second.shape}"
            )
        self._space = Permutations(len(first))
        # A cost multiplies the two, so they share the bits of one integer.
        is_whole = (first % 1 == 0).all() and (second % 1 == 0).all()
        self._a, scale = to_integers(
            "the entries", first, magnitude(first), 50 if is_whole else 29 + self.n.bit_length()
        )
        spare = 59 - int(magnitude(self._a)).bit_length()
        self._b, self._scale = to_integers(
            "the entries", second, largest(second), spare - 9 * bool((second % 1 == 0).all())
        )
        self._scale *= scale

    @classmethod
    def read(cls, path: PathLike) -> Self:
        """Reads a QAPLIB file. `decode` then counts from 1, as its solutions do."""
        a, b = read_qaplib(path)
        problem = cls._from_file(path, lambda: cls(a, b))
        problem._first_name = 1
        return problem

    def _score(self, x: Array) -> Score:
        return -int((self._a * self._b[np.ix_(x, x)]).sum())

    def _decode(self, x: Array) -> list[Any]:
        return list((x + self._first_name).tolist())

    def _solution_lines(self, x: Array) -> list[str]:
        return [f"{self.n} {self(x)}", " ".join(map(str, x + 1))]

    def _default_algorithm(self) -> Algorithm:
        # The typical size of the change that one swap makes.
        is_off = ~np.eye(self.n, dtype=bool) | (self.n == 1)
        spread = 4 * self.n**0.5 * self._a[is_off].std() * self._b[is_off].std()
        return self._annealing(Sweep(), 0.2 * spread, 0.01 * spread, 1000 * self.n**2)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        return "qap", {"a": self._a, "b": self._b}
