"""The options of `fastga-rs run` and `fastga-rs solve`."""

import argparse
from pathlib import Path

from .._config.expressions import algorithm_names
from . import catalogue, reading
from .reading import number
from .report import Report
from .search import search


def configure_run(parser: argparse.ArgumentParser) -> None:
    catalogue.add_function_options(parser)
    _add_search_options(parser)
    parser.set_defaults(
        command=lambda options: search(catalogue.make_function(options), options),
        file=None,
        v_line=None,
        draw=None,
    )


def configure_solve(parser: argparse.ArgumentParser) -> None:
    catalogue.add_problem(parser, catalogue.FILES)
    reading.add_options(parser)
    _add_search_options(parser)
    parser.add_argument(
        "--v-line",
        choices=["literals", "bits"],
        help="in the --output of max-sat; bits is the MaxSAT Evaluation's current form",
    )
    parser.add_argument("--draw", type=Path, metavar="FILE", help="for tsp: draw the tour")
    parser.set_defaults(command=_solve)


def _solve(options: argparse.Namespace) -> Report:
    if options.v_line and (options.problem != "max-sat" or not options.output):
        raise ValueError("--v-line is for the --output of max-sat; leave it out")
    problem = catalogue.read_instance(options.problem, options.file, vars(options))
    return search(problem, options)


def _add_search_options(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--algorithm",
        metavar="NAME",
        help=f"one of {', '.join(algorithm_names())}; or a call as in Python, such as "
        "'MuPlusLambda(5, 10, PowerLaw(2))'; a mutation alone means the (1+1) EA with it",
    )
    choice.add_argument("--beta", type=float, help="use the paper's (1+1) EA with this exponent")
    limits = parser.add_argument_group(
        "limits",
        "A run also ends at a known optimum. With no way to end, it gets 10,000 n evaluations, "
        "at most 1e8, or more where they are cheap.",
    )
    limits.add_argument(
        "--max-evaluations", type=number, metavar="N", help="stop after N evaluations"
    )
    limits.add_argument("--max-seconds", type=float, metavar="S", help="stop after S seconds")
    limits.add_argument("--target", type=number, metavar="F", help="stop at fitness F or better")
    limits.add_argument(
        "--patience", type=number, metavar="N", help="stop after N evaluations without improvement"
    )
    parser.add_argument("--seed", type=int, help="repeats a run (default: random, and reported)")
    parser.add_argument(
        "--runs",
        type=number,
        metavar="R",
        help="make R runs, and report their statistics and the best",
    )
    parser.add_argument(
        "--workers",
        type=int,
        metavar="W",
        help="threads: islands of one run (default: 1), or for --runs (default: every core)",
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="write the solution in the field's usual form"
    )
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="draw the progress, or a Pareto front, as .png, .svg or .pdf",
    )
    parser.add_argument(
        "--backend", choices=["rust", "python"], help="both give the same run of an algorithm"
    )
