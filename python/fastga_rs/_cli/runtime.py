"""`fastga-rs runtime`."""

import argparse
import math
from typing import Any

from .._base import tables
from .._config import expressions
from .._config.mutations import Flips, PowerLaw, Standard
from . import catalogue
from .report import Report


def configure(parser: argparse.ArgumentParser) -> None:
    catalogue.add_function_options(parser)
    parser.add_argument(
        "--mutation",
        action="append",
        metavar="CALL",
        help="such as 'PowerLaw(1.2)'; may be repeated (default: the usual ones and the best "
        "fixed rate)",
    )
    parser.set_defaults(command=_compare)


def _power_of_ten(log10: float) -> str:
    """Also for values beyond a float."""
    if not math.isfinite(log10):
        return "never" if log10 > 0 else "0"
    if -3 < log10 < 7:
        return f"{10**log10:,.0f}" if log10 >= 3 else f"{10**log10:.4g}"
    mantissa, _, carry = f"{10 ** (log10 % 1):.3e}".partition("e")
    return f"{mantissa}e{math.floor(log10) + int(carry):+}"


def _compare(options: argparse.Namespace) -> Report:
    from .. import theory

    problem, classic = catalogue.make_function(options), Standard(1.0)
    baseline = theory.expected_runtime(problem, classic, log=True) / math.log(10)
    mutations = {expressions.parse(text): "" for text in options.mutation or []}
    if not mutations:
        best = Standard(float(f"{theory.best_rate(problem) * problem.n:.3g}"))
        mutations = {
            best: "the best fixed rate",
            PowerLaw(1.5): "the paper's choice",
            PowerLaw(1.5, at_least_one=True): "the default",
        }
        mutations |= dict.fromkeys([PowerLaw(2), PowerLaw(3), PowerLaw(4), Flips(1)], "")
    rows: list[dict[str, Any]] = []
    table = []
    for mutation, note in (
        {classic: "the classic EA"} | {m: note for m, note in mutations.items() if m != classic}
    ).items():
        log10 = theory.expected_runtime(problem, mutation, log=True) / math.log(10)
        speed_up = baseline - log10 if log10 < math.inf else -math.inf
        rows.append(
            {
                "mutation": repr(mutation),
                "expected_evaluations": None if 308 < log10 < math.inf else 10**log10,
                "log10_expected_evaluations": log10,
                "speed_up": None if 308 < speed_up < math.inf else 10**speed_up,
            }
        )
        table.append(
            {
                "mutation": repr(mutation),
                "expected evaluations": _power_of_ten(log10),
                "speed-up": _power_of_ten(speed_up),
                "": note,
            }
        )
    return Report(
        {"problem": repr(problem), "runtimes": rows},
        f"The (1+1) EA on {problem!r}, from the exact chain:\n\n{tables.as_text(table)}",
    )
