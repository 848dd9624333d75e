"""Optimise bits, permutations, subsets, integers, choices and reals by heavy-tailed mutation.

After "Fast Genetic Algorithms" (Doerr, Le, Makhmara, Nguyen 2017). Start with `maximize` or
`minimize` for your own function, and with `optimize` for one of `problems`.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import _old_paths, problems
from ._base import __version__ as __version__
from ._base.publishing import publish as _publish
from ._config.algorithms import (
    AdaptiveAnnealing,
    Algorithm,
    Annealing,
    Auto,
    Gsemo,
    IteratedLocalSearch,
    MuPlusLambda,
    OnePlusLambdaLambda,
    OnePlusOne,
    Script,
    Tailored,
    script,
)
from ._config.mutations import (
    CyclicRates,
    Flips,
    LeadingOnesRate,
    Moves,
    Mutation,
    OneMaxRate,
    Poisson,
    PowerLaw,
    PowerLawFlips,
    RandomPowerOfTwo,
    Standard,
    Sweep,
)
from ._config.spaces import Bits, Choices, Integers, Permutations, Reals, Subsets
from ._primitives.bit_string import BitString
from ._primitives.mutator import Mutator
from ._primitives.population import Population
from ._primitives.sampler import Sampler

if _TYPE_CHECKING:
    from . import baselines, compat, integrations, plots, theory
    from ._experiments import Experiment, Runs, Summary, Task, experiment, repeat
    from ._run import (
        History,
        Improvement,
        Observation,
        Optimizer,
        Result,
        compile,
        maximize,
        minimize,
        optimize,
    )

__all__ = [
    "AdaptiveAnnealing",
    "Algorithm",
    "Annealing",
    "Auto",
    "BitString",
    "Bits",
    "Choices",
    "CyclicRates",
    "Experiment",
    "Flips",
    "Gsemo",
    "History",
    "Improvement",
    "Integers",
    "IteratedLocalSearch",
    "LeadingOnesRate",
    "Moves",
    "MuPlusLambda",
    "Mutation",
    "Mutator",
    "Observation",
    "OneMaxRate",
    "OnePlusLambdaLambda",
    "OnePlusOne",
    "Optimizer",
    "Permutations",
    "Poisson",
    "Population",
    "PowerLaw",
    "PowerLawFlips",
    "RandomPowerOfTwo",
    "Reals",
    "Result",
    "Runs",
    "Sampler",
    "Script",
    "Standard",
    "Subsets",
    "Summary",
    "Sweep",
    "Tailored",
    "Task",
    "baselines",
    "compat",
    "compile",
    "experiment",
    "integrations",
    "maximize",
    "minimize",
    "optimize",
    "plots",
    "problems",
    "repeat",
    "script",
    "theory",
]

_publish(__name__, globals())
_old_paths.install()
# The private classes that pickles name, and their modules.
_PICKLED = {
    "_CompiledProblem": "._compiler.problem",
    "_MultiObjectiveScript": "._config.algorithms.scripts",
}

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, to keep the import quick.
        if name in ("baselines", "compat", "integrations", "plots", "theory"):
            return _import_module(f".{name}", __name__)
        if name in _PICKLED:
            return getattr(_import_module(_PICKLED[name], __name__), name[1:])
        for package in ("._run", "._experiments") if name in __all__ else ():
            if name in (module := _import_module(package, __name__)).__all__:
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
