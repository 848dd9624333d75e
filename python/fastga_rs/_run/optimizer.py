"""Ask and tell."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._base import checks
from .._base.types import Array, Backend, Seed
from .._config.algorithms import Algorithm, Gsemo
from .._config.limits import Limits
from .._config.seeds import resolve_seed
from .._config.spaces import Permutations, as_space
from .._evaluation.function import Function
from . import snapshot
from .choice import choose_algorithm
from .execution import Execution
from .result import Result


class Optimizer:
    """A search whose loop you own: `ask` for candidates, and `tell` their fitness.

    It keeps nothing about open candidates, so they may be told in any order or never, and any
    other point may be told too. Told in order, the run is that of `maximize` with the same seed.
    It pickles.

    Args:
        space, algorithm, seed, x0, dtype, backend: As in `maximize`.
        maximize: False to minimise.
        max_evaluations: The length of the cooling of `Annealing`. It does not end the search.
    """

    def __init__(
        self,
        space: int | Permutations,
        algorithm: Algorithm | None = None,
        *,
        seed: Seed = None,
        maximize: bool = True,
        x0: ArrayLike | None = None,
        dtype: DTypeLike | None = None,
        max_evaluations: int | None = None,
        backend: Backend = None,
    ) -> None:
        maximize = checks.flag("maximize", maximize)
        self._function = Function(
            None, as_space(space), maximize, takes_arrays=isinstance(algorithm, Gsemo), dtype=dtype
        )
        if max_evaluations is not None:
            max_evaluations = checks.whole("max_evaluations", max_evaluations)
        algorithm = choose_algorithm(self._function, algorithm, backend)
        self._execution = execution = Execution(
            self._function, algorithm, Limits(max_evaluations), resolve_seed(seed), x0, backend
        )
        self._run, self._asked = execution.run, 0
        # Only the extension has it. It checks the usual arguments itself, which is much quicker.
        self._tell_plain = getattr(self._run, "tell_plain", None)
        self._arguments = {
            "space": space,
            "algorithm": algorithm,
            "seed": execution.seed,
            "maximize": maximize,
            "x0": execution.x0,
            "dtype": dtype,
            "max_evaluations": max_evaluations,
            "backend": backend,
        }

    @property
    def batch_size(self) -> int:
        """How many candidates the algorithm would make before it needs to hear of one."""
        return max(1, self._run.batch())

    @property
    def evaluations(self) -> int:
        """How many have been told."""
        return self._run.evaluations

    @property
    def result(self) -> Result:
        """The best of all that were told."""
        return self._execution.result("running")

    def ask(self, count: int | None = None) -> Array:
        """One new candidate, or `count` of them as the rows of an array."""
        if count is not None:
            count = checks.whole("count", count, least=0)
            checks.require_memory(f"count = {count}", 8 * count * self._function.n)
        first, told = self._asked, self._run.evaluations
        if first < told:
            first = told
        candidates = self._run.ask(first, count)
        self._asked = first + (1 if count is None else count)
        function = self._function
        return candidates if function._presents_as_is else function._present(candidates)

    def tell(self, x: ArrayLike, fitness: Any) -> None:
        """Reports one candidate and its fitness, or rows of candidates and a fitness for each."""
        function, tell_plain = self._function, self._tell_plain
        if (
            function.to_score.takes_numbers
            and tell_plain
            and tell_plain(x, fitness, function.maximize)
        ):
            return
        points = function._space._convert("x", x, batch=True)
        if points.ndim == 1:
            points, fitness = points[np.newaxis], [fitness]
        elif (
            not hasattr(fitness, "__len__")
            or getattr(fitness, "ndim", 1) == 0
            or len(fitness) != len(points)
        ):
            raise ValueError(f"give one fitness for each of the {len(points)} rows of x")
        elif (column := function.to_score.column(fitness)) is not None:
            self._run.tell_rows(np.ascontiguousarray(points), column, None, False)
            return
        elif isinstance(fitness, np.ndarray) and fitness.size > len(points):
            fitness = fitness.tolist()
        # All are checked before any is told, so a bad batch can be corrected and told again.
        scores = [function.to_score(value) for value in fitness]
        for point, score in zip(points, scores, strict=True):
            self._run.tell(point, score)

    def __getstate__(self) -> dict[str, Any]:
        state = snapshot.capture(self._execution)
        return {
            "version": snapshot.VERSION,
            "arguments": self._arguments,
            "asked": self._asked,
            "state": state,
        }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if stored["version"] > snapshot.VERSION:
            raise ValueError("this Optimizer was pickled by a later release; upgrade fastga_rs")
        Optimizer.__init__(self, **stored["arguments"])
        self._asked = stored["asked"]
        snapshot.restore(self._execution, stored["state"])
