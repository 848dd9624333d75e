"""Built-in problems. They run in Rust with incremental fitness; pass one to `optimize`."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .._base.publishing import publish as _publish
from ._problem import Problem

if _TYPE_CHECKING:
    from ._knapsack import Knapsack
    from ._leading_ones import LeadingOnes
    from ._linear import BinVal, Linear
    from ._makespan import Makespan
    from ._matching import Matching
    from ._max_cut import MaxCut
    from ._max_sat import MaxSat
    from ._nk import NK
    from ._noisy import Noisy
    from ._planted_sat import Planted3Sat
    from ._qap import Qap
    from ._qubo import Qubo
    from ._spanning_tree import SpanningTree
    from ._subsets import Clique, IndependentSet, VertexCover
    from ._tsp import Tsp
    from ._two_objectives import LeadingOnesTrailingZeros
    from ._unitation import (
        Cliff,
        Jump,
        OneJumpZeroJump,
        OneMax,
        OneMinMax,
        Plateau,
        Trap,
        TwoMax,
        Unitation,
    )

__all__ = [
    "NK",
    "BinVal",
    "Cliff",
    "Clique",
    "IndependentSet",
    "Jump",
    "Knapsack",
    "LeadingOnes",
    "LeadingOnesTrailingZeros",
    "Linear",
    "Makespan",
    "Matching",
    "MaxCut",
    "MaxSat",
    "Noisy",
    "OneJumpZeroJump",
    "OneMax",
    "OneMinMax",
    "Planted3Sat",
    "Plateau",
    "Problem",
    "Qap",
    "Qubo",
    "SpanningTree",
    "Trap",
    "Tsp",
    "TwoMax",
    "Unitation",
    "VertexCover",
]

_publish(__name__, globals())

# The modules that define the problems, the quickest to import first.
_MODULES = (
    *("_unitation", "_leading_ones", "_two_objectives", "_linear", "_noisy", "_makespan", "_nk"),
    *("_qap", "_max_sat", "_planted_sat", "_knapsack", "_tsp"),
    *("_qubo", "_max_cut", "_subsets", "_matching", "_spanning_tree"),
)


def _kinds() -> dict[str, type[Problem]]:
    return {name: getattr(_import_module(__name__), name) for name in __all__ if name != "Problem"}


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, since the readers of their files would double the time of an import.
        for module in _MODULES if name in __all__ else ():
            own = vars(_import_module(f".{module}", __name__))
            globals().update({kind: own[kind] for kind in __all__ if kind in own})
            _publish(__name__, globals())
            if name in own:
                return own[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
