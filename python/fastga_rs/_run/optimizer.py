"""Ask and tell."""

from __future__ import annotations

import pickle
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .._base import checks, versions
from .._base.types import Array, Backend, Score, Seed
from .._config.algorithms import Algorithm, Auto, Script
from .._config.limits import Limits
from .._config.seeds import resolve_seed
from .._config.spaces import SpaceLike, as_space
from .._evaluation.constraints import ConstraintsLike, WithConstraints
from .._evaluation.function import Function
from .choice import StoredAuto, choose_algorithm, keeps_front
from .execution import Execution, as_starts
from .result import Result


class Optimizer:
    """A search whose loop you own: `ask` for candidates, and `tell` their fitness.

    It keeps nothing about open candidates, so they may be told in any order or never, and any
    other point may be told too. Told in order, the run is that of `maximize` with the same seed.
    It pickles.

    Args:
        space, algorithm, seed, x0, dtype, backend, constraints, keep: As in `maximize`.
        maximize: False to minimise.
        max_evaluations: The length of the cooling of an annealing. It does not end the search.
    """

    def __init__(
        self,
        space: SpaceLike,
        algorithm: Algorithm | None = None,
        *,
        seed: Seed = None,
        maximize: bool = True,
        x0: Any = None,
        dtype: DTypeLike | None = None,
        max_evaluations: int | None = None,
        backend: Backend = None,
        constraints: ConstraintsLike = None,
        keep: int | None = None,
    ) -> None:
        maximize = checks.flag("maximize", maximize)
        self._function = Function(
            None,
            as_space(space),
            maximize,
            takes_arrays=keeps_front(algorithm),
            dtype=dtype,
            constraints=constraints,
        )
        if max_evaluations is not None:
            max_evaluations = checks.whole("max_evaluations", max_evaluations)
        algorithm = choose_algorithm(self._function, algorithm, backend)
        if isinstance(algorithm, Script):
            raise ValueError(
                "a script has its own loop, so it has no ask and tell; pass it to maximize"
            )
        self._execution = execution = Execution(
            self._function,
            algorithm,
            Limits(max_evaluations),
            resolve_seed(seed),
            as_starts(self._function, x0),
            backend,
            keep,
        )
        self._run, self._asked = execution.run, 0
        # Only the extension has it. It checks the usual arguments itself, which is much quicker.
        is_plain = self._function._space._presents_as_is
        self._tell_plain = getattr(self._run, "tell_plain", None) if is_plain else None
        self._arguments = {
            "space": self._function._space._as_argument(),
            "algorithm": algorithm,
            "seed": execution.seed,
            "maximize": maximize,
            "x0": _as_given(self._function, execution.x0),
            "dtype": dtype,
            "max_evaluations": max_evaluations,
            "backend": backend,
        }
        # Only where they are used, so that an earlier release can load the others.
        extras = {"constraints": constraints, "keep": keep}
        self._arguments |= {name: value for name, value in extras.items() if value is not None}
        # Whether the points come with constraints; None until the first is told.
        self._has_constraints = True if self._function.constraints else None

    @property
    def batch_size(self) -> int:
        """How many candidates the algorithm would make before one has to be told."""
        return max(1, self._run.batch())

    @property
    def evaluations(self) -> int:
        """How many have been told."""
        return self._run.evaluations

    @property
    def result(self) -> Result:
        """The best of all that were told."""
        return self._execution.result("running")

    def ask(self, count: int | None = None) -> Any:
        """One new candidate, or `count` of them: the rows of an array, or a list of dicts."""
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

    def tell(self, x: Any, fitness: Any, constraints: Any = None) -> None:
        """Reports one candidate and its fitness, or rows of candidates and a fitness for each.

        `constraints` are values that you measured with it, and that are at most 0 if it is
        feasible. Give them for every candidate or for none.
        """
        function, tell_plain = self._function, self._tell_plain
        if (
            function.to_score.takes_numbers
            and constraints is None
            and tell_plain
            and tell_plain(x, fitness, function.maximize)
        ):
            return
        points = function._space._convert("x", x, batch=True)
        if points.ndim == 1:
            points, fitness = points[np.newaxis], [fitness]
            constraints = None if constraints is None else [constraints]
        _require_one_each("fitness", fitness, len(points))
        if constraints is not None:
            _require_one_each("set of constraints", constraints, len(points))
        has_constraints = constraints is not None or bool(function.constraints)
        if self._has_constraints not in (None, has_constraints):
            raise ValueError("give constraints with every candidate or with none")
        # All are checked before any is told, so a bad batch can be corrected and told again.
        if not has_constraints and (column := function.to_score.column(fitness)) is not None:
            self._run.tell_rows(np.ascontiguousarray(points), column)
        else:
            scores = self._scores(points, fitness, constraints, has_constraints)
            for point, score in zip(points, scores, strict=True):
                self._run.tell(point, score)
        if len(points):
            self._has_constraints = has_constraints

    def _scores(
        self, points: Array, fitness: Any, measured: Any, has_constraints: bool
    ) -> list[Score]:
        if isinstance(fitness, np.ndarray) and fitness.size > len(points):
            fitness = fitness.tolist()
        if has_constraints:
            measured = [0] * len(points) if measured is None else measured
            fitness = [
                WithConstraints(value, [*self._function.caller.constraint_values(point), own])
                for point, value, own in zip(points, fitness, measured, strict=True)
            ]
        return [self._function.to_score(value) for value in fitness]

    def __getstate__(self) -> dict[str, Any]:
        from .._evaluation.broadcast import Broadcast
        from . import snapshot

        arguments, features = dict(self._arguments), snapshot.features(self._execution)
        if "constraints" in arguments:
            arguments["constraints"] = Broadcast(arguments["constraints"]).packed  # lambdas too
        return versions.stamp(features + ["constraints"] * bool(self._has_constraints)) | {
            "arguments": arguments,
            "asked": self._asked,
            "state": snapshot.capture(self._execution),
        }

    def __setstate__(self, stored: dict[str, Any]) -> None:
        from . import snapshot

        if versions.is_from_later_release(stored):
            raise ValueError("this Optimizer was pickled by a later release; upgrade fastga_rs")
        arguments = dict(stored["arguments"])
        if "constraints" in arguments:
            arguments["constraints"] = pickle.loads(arguments["constraints"])
        if isinstance(arguments["algorithm"], Auto):
            arguments["algorithm"] = StoredAuto()
        Optimizer.__init__(self, **arguments)
        self._asked = stored["asked"]
        snapshot.restore(self._execution, stored["state"])
        if self.evaluations:
            self._has_constraints = "constraints" in stored.get("features", ())


def _require_one_each(name: str, given: Any, count: int) -> None:
    if not hasattr(given, "__len__") or getattr(given, "ndim", 1) == 0 or len(given) != count:
        raise ValueError(f"give one {name} for each of the {count} rows of x")


def _as_given(function: Function, rows: Array | None) -> Any:
    if rows is None:
        return None
    points = function._space._present((rows[0] if len(rows) == 1 else rows).copy())
    return list(points) if isinstance(points, list) and len(rows) > 1 else points
