"""When a run ends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from . import _checks
from ._algorithms import Algorithm, Gsemo
from ._objective import Objective
from ._types import Fitness, Score


@dataclass(frozen=True)
class Limits:
    """The limits as the backends take them, with goals as scores."""

    max_evaluations: int | None = None
    max_seconds: float | None = None
    # The user's target or the problem's optimum, whichever comes first.
    target: Score = None
    patience: int | None = None
    front: Sequence[Score] = ()
    user_target: Score = None
    # Whether a run has failed if it ends before `target` or `front`.
    has_goal: bool = False


def make_limits(
    objective: Objective,
    algorithm: Algorithm,
    max_evaluations: int | None = None,
    max_seconds: float | None = None,
    target: Fitness = None,
    patience: int | None = None,
) -> Limits:
    if max_evaluations is not None:
        max_evaluations = _checks.whole("max_evaluations", max_evaluations, most=2**63 - 1)
    if patience is not None:
        patience = _checks.whole("patience", patience)
    if max_seconds is not None:
        max_seconds = _checks.real("max_seconds", max_seconds)
        if not 0 <= max_seconds < math.inf:
            raise ValueError(f"max_seconds must be finite and at least 0, got {max_seconds}")
    user_target = None if target is None else objective._target_score(target)
    front = objective._front_scores() if isinstance(algorithm, Gsemo) else ()
    optimum = None if front else objective._best_score
    goals = [goal for goal in (user_target, optimum) if goal is not None]
    has_goal = bool(front) or target is not None or (bool(goals) and objective._best_is_attained)
    if not has_goal and (max_evaluations, max_seconds, patience) == (None, None, None):
        max_evaluations = objective._default_budget()
    return Limits(
        max_evaluations,
        max_seconds,
        min(goals, default=None),
        patience,
        front,
        user_target,
        has_goal,
    )
