"""One run, from the call that starts it to its result."""

from .._base.publishing import publish
from .entry import compile, maximize, minimize, optimize
from .history import History
from .observer import Observation
from .optimizer import Optimizer
from .result import Improvement, Result

__all__ = [
    "History",
    "Improvement",
    "Observation",
    "Optimizer",
    "Result",
    "compile",
    "maximize",
    "minimize",
    "optimize",
]

publish("fastga_rs", globals())
