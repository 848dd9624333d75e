"""The runtime of the (1+1) EA in evaluations, the first one included."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, overload

import numpy as np

from .._base import checks
from .._base.types import Array, Fitness, Seed
from .._config.algorithms import OnePlusOne
from .._config.mutations import Mutation
from .._config.seeds import resolve_seed
from ..problems import Problem
from ._logs import from_log
from ._models import chain_of


def expected_runtime(
    problem: Problem,
    mutation: Mutation | OnePlusOne,
    *,
    log: bool = False,
    start: Any = None,
    target: Fitness = None,
) -> float:
    """The exact expected number of evaluations until the optimum; inf if it may never come.

    `problem` is a function of the number of ones or `LeadingOnes` with n ≤ 2,000, or `VertexCover`
    on a complete bipartite graph with n ≤ 120. `log` gives the natural logarithm, without which a
    value beyond a float raises OverflowError.

    Args:
        start: The first point, as `x0` is for a run; by default it is uniform. An integer stands
            for so many ones. `LeadingOnes` takes only an integer, which means that many leading
            ones, a zero, and random bits.
        target: A fitness that ends the run, as a better one does.
    """
    return from_log(chain_of(problem, mutation, start, target).log_expected_runtime(), log)


def sample_runtimes(
    problem: Problem,
    mutation: Mutation | OnePlusOne,
    runs: int = 1000,
    seed: Seed = None,
    *,
    start: Any = None,
    target: Fitness = None,
) -> Array:
    """Runtimes sampled from the exact chain, not executed: floats, inf where a run never ends.

    They have the distribution of executed runs, at a cost that does not depend on their length.
    `start` and `target` are as in `expected_runtime`.
    """
    runs = checks.whole("runs", runs, most=10**8)
    rng = np.random.default_rng(resolve_seed(seed))
    return chain_of(problem, mutation, start, target).sample(runs, rng)


@overload
def success_probability(
    problem: Problem,
    mutation: Mutation | OnePlusOne,
    evaluations: float,
    *,
    start: Any = None,
    target: Fitness = None,
) -> float: ...
@overload
def success_probability(
    problem: Problem,
    mutation: Mutation | OnePlusOne,
    evaluations: Iterable[float],
    *,
    start: Any = None,
    target: Fitness = None,
) -> Array: ...
def success_probability(
    problem: Problem,
    mutation: Mutation | OnePlusOne,
    evaluations: Any,
    *,
    start: Any = None,
    target: Fitness = None,
) -> float | Array:
    """The probability of finding the optimum within a budget, or within each of several.

    `start` and `target` are as in `expected_runtime`.
    """
    is_many = isinstance(evaluations, Iterable)
    budgets = [
        int(budget) if 0 <= checks.real("evaluations", budget) < 1e300 else -1
        for budget in (evaluations if is_many else [evaluations])
    ]
    if -1 in budgets:
        raise ValueError(f"evaluations must be from 0 to 1e300, got {evaluations!r:.60}")
    probabilities = chain_of(problem, mutation, start, target).success_probabilities(budgets)
    return probabilities if is_many else float(probabilities[0])
