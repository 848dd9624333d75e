"""The runs as they would have ended at a lower target or a smaller budget."""

import bisect
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from .._base import checks
from .records import Cell, Record
from .summary import Summary, summarize

# Each record has the key `feasible_from`.
Groups: TypeAlias = list[tuple[Cell, list[Record]]]
# A run's success, evaluations, feasibility and fitness; None if it stopped too soon to tell.
Cut: TypeAlias = tuple[bool, int, bool, Any] | None

_COLUMNS = ("success", "evaluations", "feasible", "fitness")
_LEVELS = 6
# A run that ended so would never have improved again.
_FINAL = ("optimum", "exhausted")


def fixed_target(groups: Groups, targets: Any) -> Summary:
    given = None if targets is None else list(map(checks.target, _listed(targets)))
    return _table(groups, "target", lambda own: given or _usual_targets(own), _at_target)


def fixed_budget(groups: Groups, budgets: Any) -> Summary:
    given = None if budgets is None else [checks.whole("each budget", b) for b in _listed(budgets)]
    return _table(groups, "budget", lambda own: given or _usual_budgets(own), _at_budget)


def _listed(levels: Any) -> list[Any]:
    listed = list(levels) if isinstance(levels, Iterable) else [levels]
    if not listed:
        raise ValueError("give at least one target or budget, or None for the usual ones")
    return listed


def _at_target(cell: Cell, run: Record, target: Any) -> Cut:
    sign, history = 1 if cell["maximize"] else -1, _feasible_history(run)
    place = bisect.bisect_left(history, sign * target, key=lambda point: sign * point[1])
    if place < len(history):
        return True, history[place][0], True, history[place][1]
    if run["stop_reason"] == "target":
        return None
    return False, run["evaluations"], run["feasible"], run["fitness"]


def _at_budget(cell: Cell, run: Record, budget: int) -> Cut:
    is_final = run["stop_reason"] in _FINAL or run["fitness"] == cell.get("optimum")
    if run["evaluations"] < budget and not is_final:
        return None
    at, fitness = run["history"][bisect.bisect(run["history"], budget, key=lambda own: own[0]) - 1]
    return False, budget, run["feasible"] and at >= run["feasible_from"], fitness


def _feasible_history(run: Record) -> list[tuple[int, Any]]:
    first = bisect.bisect_left(run["history"], run["feasible_from"], key=lambda point: point[0])
    return list(run["history"][first:]) if run["feasible"] else []


def _usual_targets(groups: Groups) -> list[Any]:
    """Values that runs have had, evenly spread from a middling start to the best."""
    histories = list(filter(None, (_feasible_history(run) for _, runs in groups for run in runs)))
    if not histories:
        return []
    sign = 1 if groups[0][0]["maximize"] else -1
    start = sorted(sign * own[0][1] for own in histories)[len(histories) // 2]
    values = sorted(
        {sign * value for own in histories for _, value in own if sign * value >= start}
    )
    places = np.linspace(0, len(values) - 1, _LEVELS + 1)[1:].round().astype(int)
    return [sign * values[place] for place in np.unique(places)]


def _usual_budgets(groups: Groups) -> list[int]:
    """The powers of ten below the longest run, and its length."""
    most = max((run["evaluations"] for _, runs in groups for run in runs), default=1)
    return [*(10**power for power in range(1, 19) if 10**power < most), most][-_LEVELS:]


def _table(
    groups: Groups,
    name: str,
    levels_of: Callable[[Groups], list[Any]],
    cut: Callable[[Cell, Record, Any], Cut],
) -> Summary:
    if any(isinstance(run["fitness"], tuple) for _, runs in groups for run in runs):
        raise ValueError(
            f"a fixed {name} needs one number as fitness, and not a tuple; pass problem= to choose "
            "another, or plot the record 'front_coverage'"
        )
    table, unknown = Summary([], []), set()
    for problem in dict.fromkeys(cell["problem"] for cell, _ in groups):
        own = [(cell, runs) for cell, runs in groups if cell["problem"] == problem]
        for level in levels_of(own):
            columns = []
            for cell, runs in own:
                cuts = [cut(cell, run, level) for run in runs]
                # Leaving out only the runs that stopped would favour the slow ones.
                known = [] if None in cuts else cuts
                unknown |= {cell["algorithm"]} if None in cuts else set()
                values = {key: [cut[at] for cut in known if cut] for at, key in enumerate(_COLUMNS)}
                goal = {"has_goal": name == "target"}
                columns.append((cell | goal, values | {"error": [None] * len(known)}))
            summary = summarize(columns)
            for rows, more in (table.rows, summary.rows), (table.comparisons, summary.comparisons):
                rows += [{"problem": problem, name: level} | row for row in more]
    if unknown:
        checks.warn(
            f"some runs of {', '.join(sorted(unknown))} stopped before a {name} of this table, so "
            "those rows are blank; run them with a higher target or a larger budget"
        )
    return table
