"""The problems that the command line knows by name."""

import argparse
import inspect
from collections.abc import Mapping
from typing import Any

from .. import problems
from .._base import checks
from .._formats.options import ReadOptions

# Each with its options besides --n.
FUNCTIONS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "one-max": (problems.OneMax, ()),
    "leading-ones": (problems.LeadingOnes, ()),
    "jump": (problems.Jump, ("m",)),
    "plateau": (problems.Plateau, ("k",)),
    "trap": (problems.Trap, ()),
    "cliff": (problems.Cliff, ("d",)),
    "two-max": (problems.TwoMax, ()),
    "bipartite-cover": (problems.VertexCover.complete_bipartite, ("m",)),
    "one-jump-zero-jump": (problems.OneJumpZeroJump, ("k",)),
    "one-min-max": (problems.OneMinMax, ()),
    "leading-ones-trailing-zeros": (problems.LeadingOnesTrailingZeros, ()),
    "bin-val": (problems.BinVal, ()),
    "planted-3-sat": (problems.Planted3Sat, ()),
    "nk": (problems.NK, ("k",)),
}
FILES: dict[str, Any] = {
    "vertex-cover": problems.VertexCover,
    "independent-set": problems.IndependentSet,
    "clique": problems.Clique,
    "max-cut": problems.MaxCut,
    "matching": problems.Matching,
    "spanning-tree": problems.SpanningTree,
    "max-sat": problems.MaxSat,
    "qubo": problems.Qubo,
    "knapsack": problems.Knapsack,
    "tsp": problems.Tsp,
    "qap": problems.Qap,
}
_PATH_OPTIONS = ("open", "start", "end")
READ_OPTIONS = (
    *("format", "instance", "capacity", "maximize", "vertex_weights", "weighted"),
    *_PATH_OPTIONS,
    *ReadOptions.__annotations__,
)


def add_problem(parser: argparse.ArgumentParser, names: Mapping[str, Any]) -> None:
    """Any case will do, with or without hyphens: "onemax" and "MaxCut" too."""
    known = {name.replace("-", ""): name for name in names}

    def problem(text: str) -> str:
        return known.get(text.lower().replace("-", "").replace("_", ""), text)

    parser.add_argument(
        "problem", type=problem, choices=list(names), metavar="PROBLEM", help=", ".join(names)
    )


def add_function_options(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, FUNCTIONS)
    parser.add_argument("--n", type=int, required=True, help="the number of bits")
    parser.add_argument("--m", type=int, help="the gap of jump, or one side of bipartite-cover")
    parser.add_argument("--k", type=int, help="the parameter of plateau, one-jump-zero-jump or nk")
    parser.add_argument("--d", type=int, help="the distance of the cliff from the optimum")


def make_function(options: argparse.Namespace) -> problems.Problem:
    make, needed = FUNCTIONS[options.problem]
    for name in ("m", "k", "d"):
        if (getattr(options, name) is None) == (name in needed):
            raise ValueError(
                f"{options.problem} {'needs' if name in needed else 'takes no'} --{name}"
            )
    problem: problems.Problem = make(options.n, *(getattr(options, name) for name in needed))
    return problem


def read_instance(name: str, path: Any, options: Mapping[str, Any]) -> problems.Problem:
    if name not in FILES:
        raise ValueError(f"unknown problem {name!r}; choose from {', '.join(FILES)}")
    given = {option: options[option] for option in READ_OPTIONS if options.get(option) is not None}
    taken = {*inspect.signature(FILES[name].read).parameters, *ReadOptions.__annotations__}
    path_options = {
        option: given.pop(option) for option in _PATH_OPTIONS if name == "tsp" and option in given
    }
    for option in given.keys() - taken:
        raise ValueError(f"{name} takes no {option}; leave it out")
    problem: problems.Problem = FILES[name].read(path, **given)
    is_open = checks.flag("open", path_options.pop("open", False)) or path_options
    if is_open and isinstance(problem, problems.Tsp):
        return problem.open_path(**path_options)
    return problem
