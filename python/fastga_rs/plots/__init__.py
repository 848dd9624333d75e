"""Plots of runs and of solutions. Each draws on the axes `ax`, or on new ones, and returns them.

They need matplotlib, which the extra `plots` installs.
"""

from .._base.publishing import publish as _publish
from ._runs import convergence, recorded, runtime_distribution
from ._scaling import runtime_scaling, sweep
from ._solutions import pareto_front, tour

__all__ = [
    "convergence",
    "pareto_front",
    "recorded",
    "runtime_distribution",
    "runtime_scaling",
    "sweep",
    "tour",
]

_publish(__name__, globals())
