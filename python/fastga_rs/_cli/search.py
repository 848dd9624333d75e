"""Makes the runs of `fastga-rs run` and `fastga-rs solve`, and reports on them."""

import argparse
import functools
import sys
from typing import Any

from .._base import checks
from .._base.tables import fields_as_text
from .._base.types import Array
from .._config import expressions
from .._config.algorithms import Algorithm, OnePlusOne
from .._config.mutations import PowerLaw
from .._evaluation.workers import worker_count
from .._run.choice import choose_algorithm
from .._run.display import shortened
from .._run.entry import optimize
from .._run.result import Result
from .._run.threads import use_workers
from ..problems import Problem
from .pictures import Pictures
from .report import Report, require_writable, say

LIMITS = ("max_evaluations", "max_seconds", "target", "patience")
_SOLUTION_WIDTH = 140


def search(problem: Problem, options: argparse.Namespace) -> Report:
    algorithm: Algorithm | None = None
    if options.algorithm is not None:
        algorithm = expressions.parse_choice(options.algorithm)
    elif options.beta is not None:
        algorithm = OnePlusOne(PowerLaw(options.beta))
    require_writable("--output", options.output, None if options.file == "-" else options.file)
    pictures = Pictures(problem, options.plot, options.draw)
    if problem._reading:
        say("read", f"{options.file}: {problem._reading}")
    keywords = {name: getattr(options, name) for name in (*LIMITS, "seed", "backend")}
    keywords |= {"workers": _workers(problem, algorithm, options), "progress": sys.stderr.isatty()}
    outcome, x, data, text = (
        _one_run(problem, algorithm, keywords)
        if options.runs is None
        else _many_runs(problem, algorithm, options.runs, keywords)
    )
    solution = problem.decode(x)
    saves: list[Any] = []
    if options.output:
        form = {"v_line": options.v_line} if options.v_line else {}
        saves.append(functools.partial(problem.write, x, options.output, **form))
    saves.append(functools.partial(pictures.save, outcome, x))
    parts = (fields_as_text({"problem": repr(problem)}), text, _solution_text(solution))
    return Report({"problem": repr(problem), **data, "solution": solution}, "\n".join(parts), saves)


def _workers(problem: Problem, algorithm: Algorithm | None, options: argparse.Namespace) -> Any:
    if options.workers is None:
        return None
    count = worker_count(options.workers)
    if options.runs is not None:
        if 0 < options.runs < options.workers:
            say("warning", f"--runs {options.runs} keeps only {options.runs} of the --workers busy")
        return count
    chosen = choose_algorithm(problem, algorithm, options.backend)
    if reason := use_workers(problem, chosen, count, options.backend)[1]:
        say("warning", f"--workers has no effect, since {reason}; --runs spreads whole runs")
        return None
    return count


def _solution_text(solution: list[Any]) -> str:
    items = ["-".join(map(str, i)) if isinstance(i, tuple) else str(i) for i in solution]
    # The first separator that no name holds
    gap = next((gap for gap in (" ", ", ", "; ") if not any(gap in i for i in items)), " | ")
    text, is_whole = shortened(items, _SOLUTION_WIDTH, gap)
    rest = f"{len(solution):,} in all; --output FILE writes them, and --json prints them"
    return fields_as_text({"solution": text} | ({} if is_whole else {"": rest}))


def _one_run(
    problem: Problem, algorithm: Algorithm | None, keywords: dict[str, Any]
) -> tuple[Any, Array, dict[str, Any], str]:
    try:
        result = optimize(problem, algorithm, **keywords)
    except KeyboardInterrupt as interrupt:
        if not isinstance(partial := vars(interrupt).get("fastga_result"), Result):
            raise
        result = partial
    fields = result._fields()
    names = ("algorithm", "fitness", "evaluations", "seed", "outcome", "front")
    text = fields_as_text({name: fields[name] for name in names if name in fields})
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
        fields_as_text({"algorithm": repr(algorithm), "seed": outcome.seed}),
        str(Summary([row], [])),
        fields_as_text({"best": f"{fitness}, in the run with seed {best['seed']}"}),
    )
    return outcome, x, data, "\n\n".join(parts)
