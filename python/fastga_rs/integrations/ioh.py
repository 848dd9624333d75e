"""An algorithm for `ioh.Experiment`."""

import math
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Backend, Seed
from .._config import algorithms
from .._config.seeds import resolve_seed
from .._run.entry import maximize, minimize
from .._run.result import Result

__all__ = ["FastGA"]


class FastGA:
    """Call it on a pseudo-Boolean ioh problem. It stops at the optimum, if ioh knows it.

    Each call has a seed of its own, from `seed`, the problem and the number of earlier calls.
    The other arguments are those of `maximize`.
    """

    def __init__(
        self,
        algorithm: algorithms.Algorithm = algorithms.DEFAULT,
        *,
        max_evaluations: int = 10_000,
        seed: Seed = None,
        backend: Backend = None,
    ) -> None:
        algorithms.require_algorithm(algorithm)
        self.algorithm, self.backend = algorithm, backend
        self.max_evaluations = checks.whole("max_evaluations", max_evaluations)
        self.seed, self._calls = resolve_seed(seed), 0

    def __call__(self, problem: Any) -> Result:
        meta, bounds = problem.meta_data, problem.bounds
        if (
            np.asarray(bounds.lb).dtype.kind == "f"
            or np.any(bounds.lb)
            or np.any(np.asarray(bounds.ub) != 1)
        ):
            raise ValueError(
                f"{meta.name} is not on bit strings; use ioh.ProblemClass.PBO or GRAPH"
            )
        # ioh.Experiment starts each problem from a fresh copy of this object.
        seed = np.random.SeedSequence(
            self.seed, spawn_key=(meta.problem_id, meta.instance, meta.n_variables, self._calls)
        )
        self._calls += 1
        run = maximize if meta.optimization_type.name == "MAX" else minimize
        target = problem.optimum.y if _knows_optimum(problem) else None
        result = run(
            problem,
            meta.n_variables,
            self.algorithm,
            max_evaluations=self.max_evaluations,
            target=target,
            seed=seed,
            dtype=int,
            backend=self.backend,
        )
        if result.stop_reason == "target" and not math.isclose(
            result.fitness, target or 0.0, abs_tol=1e-9
        ):
            checks.warn(
                f"the run stopped at {result.fitness}, which beats the optimum {target} that "
                f"{meta.name} states; correct that optimum, or state none"
            )
        return result

    def __repr__(self) -> str:
        return f"FastGA({self.algorithm!r})"


def _knows_optimum(problem: Any) -> bool:
    """Where `optimum.y` is wrong, `state.optimum_found` is too, so the cases are listed."""
    meta = problem.meta_data
    if meta.name == "ConcatenatedTrap" and meta.n_variables % 5:
        return False
    if meta.name == "MIS" and meta.instance != 1:
        return False
    return math.isfinite(problem.optimum.y)
