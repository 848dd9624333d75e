"""When a run ends, as the backends take it."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._base.types import Score


# Not frozen, which would make it three times as slow to build.
@dataclass(eq=False, repr=False)
class Limits:
    """Checked limits, with the goals as scores."""

    max_evaluations: int | None = None
    max_seconds: float | None = None
    # The user's target or the problem's optimum, whichever comes first.
    target: Score = None
    patience: int | None = None
    front: Sequence[Score] = ()
    user_target: Score = None
    # Whether a run has failed if it ends before `target` or `front`.
    has_goal: bool = False
    # Whether a proof that the best is optimal ends the run. A budget that was given is met.
    stops_at_proof: bool = False
