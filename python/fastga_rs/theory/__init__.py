"""Exact runtimes of the (1+1) EA, from its Markov chain. See docs/theory.md."""

from .._base.publishing import publish as _publish
from ._flips import flip_distribution
from ._runtime import expected_runtime, sample_runtimes, success_probability
from ._tuning import best_beta, best_rate, jump_bounds

__all__ = [
    "best_beta",
    "best_rate",
    "expected_runtime",
    "flip_distribution",
    "jump_bounds",
    "sample_runtimes",
    "success_probability",
]

_publish(__name__, globals())
