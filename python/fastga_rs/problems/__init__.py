"""Built-in problems. They run in Rust with incremental fitness; pass one to `optimize`."""

from .._base.publishing import publish as _publish
from ._knapsack import Knapsack
from ._leading_ones import LeadingOnes
from ._makespan import Makespan
from ._matching import Matching
from ._max_cut import MaxCut
from ._max_sat import MaxSat
from ._nk import NK
from ._problem import Problem
from ._qap import Qap
from ._qubo import Qubo
from ._spanning_tree import SpanningTree
from ._subsets import Clique, IndependentSet, VertexCover
from ._tsp import Tsp
from ._unitation import Cliff, Jump, OneJumpZeroJump, OneMax, Plateau, Trap, TwoMax, Unitation

__all__ = [
    "NK",
    "Cliff",
    "Clique",
    "IndependentSet",
    "Jump",
    "Knapsack",
    "LeadingOnes",
    "Makespan",
    "Matching",
    "MaxCut",
    "MaxSat",
    "OneJumpZeroJump",
    "OneMax",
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
_KINDS = {name: globals()[name] for name in __all__ if name != "Problem"}
