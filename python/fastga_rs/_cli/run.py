"""`fastga-rs run` and `fastga-rs solve`."""

import argparse
import functools
import sys
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.types import Array
from .._config import expressions
from .._config.algorithms import Algorithm, OnePlusOne
from .._config.mutations import PowerLaw
from .._evaluation.workers import worker_count
from .._run.choice import choose_algorithm
from .._run.entry import optimize
from .._run.result import Result
from ..problems import Problem
from . import catalogue, reading
from .reading import number
from .report import Report, new_axes, require_writable, say

LIMITS = ("max_evaluations", "max_seconds", "target", "patience")
_SHOWN = 200


def configure_run(parser: argparse.ArgumentParser) -> None:
    catalogue.add_function_options(parser)
    _add_search_options(parser)
    parser.set_defaults(
        command=lambda options: _search(catalogue.make_function(options), options),
        file=None,
        v_line=None,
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
    parser.set_defaults(command=_solve)


def _solve(options: argparse.Namespace) -> Report:
    if options.v_line and (options.problem != "max-sat" or not options.output):
        raise ValueError("--v-line is for the --output of max-sat; leave it out")
    problem = catalogue.read_instance(options.problem, options.file, vars(options))
    return _search(problem, options)


def _add_search_options(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--algorithm",
        metavar="CALL",
        help="as in Python, such as 'MuPlusLambda(5, 10, PowerLaw(2))'; a mutation alone means "
        "the (1+1) EA (default: chosen for the problem)",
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
        "--plot", type=Path, metavar="FILE", help="draw the convergence, as .png, .svg or .pdf"
    )
    parser.add_argument(
        "--backend", choices=["rust", "python"], help="both give the same run of an algorithm"
    )


def _search(problem: Problem, options: argparse.Namespace) -> Report:
    algorithm: Algorithm | None = None
    if options.algorithm is not None:
        algorithm = expressions.parse_algorithm(options.algorithm)
    elif options.beta is not None:
        algorithm = OnePlusOne(PowerLaw(options.beta))
    if options.workers is not None:
        worker_count(options.workers)
    require_writable("--output", options.output, None if options.file == "-" else options.file)
    ax = options.plot and new_axes(options.plot)
    keywords = {name: getattr(options, name) for name in (*LIMITS, "seed", "backend", "workers")}
    if problem._reading:
        say("read", f"{options.file}: {problem._reading}")
    keywords["progress"] = sys.stderr.isatty()
    outcome, x, data, text = (
        _one_run(problem, algorithm, keywords)
        if options.runs is None
        else _many_runs(problem, algorithm, options.runs, keywords)
    )
    solution = problem.decode(x)
    shown = " ".join(
        "-".join(map(str, part)) if isinstance(part, tuple) else str(part)
        for part in solution[:_SHOWN]
    )
    if len(solution) > _SHOWN:
        shown += f" ... ({len(solution)} in all; --output or --json gives them)"
    saves: list[Any] = []
    if options.output:
        form = {"v_line": options.v_line} if options.v_line else {}
        saves.append(functools.partial(problem.write, x, options.output, **form))
    if ax:
        saves.append(functools.partial(_plot, outcome, ax, repr(problem), options.plot))
    return Report(
        {"problem": repr(problem), **data, "solution": solution},
        f"{_fields(problem=repr(problem))}\n{text}\n{_fields(solution=shown)}",
        saves,
    )


def _fields(**values: Any) -> str:
    return "\n".join(f"{name:<12} {value}" for name, value in values.items())


def _one_run(
    problem: Problem, algorithm: Algorithm | None, keywords: dict[str, Any]
) -> tuple[Any, Array, dict[str, Any], str]:
    try:
        result = optimize(problem, algorithm, **keywords)
    except KeyboardInterrupt as interrupt:
        if not isinstance(partial := vars(interrupt).get("fastga_result"), Result):
            raise
        result = partial
    text = _fields(
        algorithm=repr(result.algorithm),
        fitness=f"{result.fitness}{'' if result.feasible else ' (infeasible)'}",
        evaluations=f"{result.evaluations:,} in {result.seconds:.3g} s",
        seed=result.seed,
        outcome=result.message,
    )
    if result.front:
        text += "\n" + _fields(front=" ".join(str(fitness) for _, fitness in result.front))
    return result, result.x, result.to_dict(), text


def _many_runs(
    problem: Problem, algorithm: Algorithm | None, runs: int, keywords: dict[str, Any]
) -> tuple[Any, Array, dict[str, Any], str]:
    from .._experiments import Experiment, Summary, experiment

    algorithm = choose_algorithm(problem, algorithm, keywords["backend"])
    stopped = {}
    try:
        outcome = experiment(problem, algorithm, checks.whole("runs", runs), **keywords)
    except KeyboardInterrupt as interrupt:
        if not isinstance(partial := vars(interrupt).get("fastga_result"), Experiment):
            raise
        outcome, stopped = partial, {"stop_reason": "interrupted"}
        say("stopped", f"interrupted after {len(outcome)} of {runs} runs")
    best = (max if problem.maximize else min)(outcome.records, key=lambda record: record["fitness"])
    summary, x = outcome.summary(), outcome.solution(best)
    names = ("seed", "evaluations", "fitness", "feasible", "success", "stop_reason", "seconds")
    data = {
        "algorithm": repr(algorithm),
        "seed": outcome.seed,
        "summary": summary.rows[0],
        "runs": [{name: record[name] for name in names} for record in outcome.records],
        "fitness": best["fitness"],
        "feasible": best["feasible"],
        "x": x.astype(int).tolist(),
        **stopped,
    }
    row = {
        name: value
        for name, value in summary.rows[0].items()
        if name not in ("problem", "algorithm")
    }
    fitness = f"{best['fitness']}{'' if best['feasible'] else ' (infeasible)'}"
    parts = (
        _fields(algorithm=repr(algorithm), seed=outcome.seed),
        str(Summary([row], [])),
        _fields(best=f"{fitness}, in the run with seed {best['seed']}"),
    )
    return outcome, x, data, "\n\n".join(parts)


def _plot(outcome: Any, ax: Any, title: str, path: Path) -> None:
    from ..plots import convergence

    convergence(outcome, ax).set_title(title, parse_math=False)
    ax.figure.savefig(path, dpi=150)
