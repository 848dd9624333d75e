"""A built-in problem with a user's constraints, which is evaluated in full as a function is."""

import functools
from collections.abc import Callable
from typing import Any

from .._base.types import Array
from ..problems import Problem
from .compiled import as_compiled
from .constraints import ConstraintsLike, Rules, as_functions
from .function import Function


class ConstrainedProblem(Function):
    """The constraints and the result see a point as the problem presents it."""

    def __init__(self, problem: Problem, given: ConstraintsLike, keeps_front: bool) -> None:
        if problem._is_compiled:
            raise ValueError("give the constraints to compile, and not to optimize")
        if problem._noise_model:
            raise ValueError("a Noisy problem takes no constraints; use maximize with noisy=True")
        space, constraints = problem._space, as_functions(given)
        if not problem._presents_as_is:
            own = (as_compiled(g, space) or g for g in constraints)
            constraints = tuple(functools.partial(_on_presented, problem, g) for g in own)
        if problem._span:
            constraints = (*constraints, functools.partial(_own_violation, problem))
        super().__init__(
            problem, space, problem.maximize, takes_arrays=keeps_front, constraints=constraints
        )
        self.to_score.rules = Rules(given)
        self._problem, self._ends = problem, problem._ends
        self._presents_as_is = problem._presents_as_is

    def _present(self, x: Array) -> Any:
        return self._problem._present(x)


def _on_presented(problem: Problem, g: Callable[[Any], Any], x: Array) -> Any:
    return g(problem._present(x))


def _own_violation(problem: Problem, x: Array) -> float:
    return float(-problem._score(x)[0] / problem._violation_scale)
