"""One run with its settings: starts it, and reports on it."""

import bisect
import copy
import math
import time
from typing import Any

import numpy as np

from .. import _backend
from .._base import checks
from .._base.scores import covers, rank
from .._base.series import Points, Records
from .._base.types import Array, Backend, Fitness, Point
from .._config.algorithms import Algorithm, Script
from .._config.limits import Limits
from .._evaluation.deadline import OutOfTimeError
from .._objective import Objective
from .history import History
from .islands import Islands
from .observer import Observation, Observer
from .result import Improvement, Result
from .scripts import Entry, Scripted

_MESSAGES = {
    "optimum": "Reached the optimum.",
    "target": "Reached the target.",
    "max_evaluations": "Used the whole budget of evaluations.",
    "max_seconds": "Reached the time limit.",
    "exhausted": "Evaluated every point of the space, so this is the best one.",
    "patience": "Stopped improving.",
    "returned": "The script has returned.",
    "callback": "Stopped by the callback.",
    "interrupted": "Interrupted.",
    "error": "Stopped by an exception.",
    "running": "Still running.",
}
_PROOFS = {
    "optimal": "The search proved that no solution is better.",
    "infeasible": "The hard clauses are unsatisfiable, so none exists.",
}
_GOALS = ("optimum", "target")
_COVERAGE = "front_coverage"


def as_starts(objective: Objective, x0: Any) -> Array | None:
    """The rows of `x0`."""
    if x0 is None:
        return None
    rows = np.array(objective._space._convert("x0", x0, batch=True), ndmin=2, order="C")
    if not len(rows):
        raise ValueError("x0 has no rows; give at least one, or leave it out")
    return rows


class Execution:
    def __init__(
        self,
        objective: Objective,
        algorithm: Algorithm,
        limits: Limits,
        seed: int,
        x0: Array | None,
        backend: Backend,
        keep: int | None = None,
        observer: Observer | None = None,
        entry: Entry | None = None,
    ) -> None:
        self.objective, self.algorithm, self.limits, self.seed = objective, algorithm, limits, seed
        self.x0, self.observer = x0, observer
        # What the observer has recorded, and the coverage from before a checkpoint.
        self.series = Records()
        if observer:
            observer.check(objective, algorithm)
        self.set_elapsed(0.0)
        run: Any
        if isinstance(algorithm, Script):
            run = Scripted(backend, objective, algorithm, limits, seed, x0, entry or Entry())
            self.set_elapsed(0.0)  # the time to compile it does not count
        else:
            start = Islands if algorithm._joins_runs else _backend.start
            run = start(backend, objective, algorithm, limits, seed, self.x0)
        self.run: _backend.Run = run
        self.keep = None if keep is None else checks.whole("keep", keep)
        if self.keep:
            self.run.keep_best(self.keep, [], objective._ends)
        if observer:
            run.pause_every(observer.every)

    def advance(self, seconds: float, pause: bool) -> str | None:
        """Goes on for so long, or with `pause` to an improvement. Returns why the run ended."""
        try:
            return self.run.advance(self.elapsed(), seconds, pause)
        except OutOfTimeError:
            if self.run.evaluations:
                return "max_seconds"
            raise TimeoutError(
                "the first evaluation did not end within max_seconds, so there is no result; "
                "allow more time, or pass over slow points with evaluation_timeout"
            ) from None

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def set_elapsed(self, seconds: float) -> None:
        self._started = time.perf_counter() - seconds

    def verify(self) -> None:
        if self.objective._is_compiled:
            for x, score in filter(None, [self.run.best(), *self.run.front()]):
                self.objective._verify(x, score)

    def observe(self) -> None:
        """Shows the run to its observer, if this is one of the moments for that."""
        run, observer, algorithm = self.run, self.observer, self.algorithm
        if observer is None or run.evaluations % observer.every:
            return
        parameters = {}
        if isinstance(run, Scripted):
            members = run.population(for_observer=True) or list(filter(None, [run.best()]))
        else:
            points, numbers = self._memory()
            members = self._with_true_scores(algorithm._held(points))
            parameters = self.objective._in_user_units(algorithm._parameters(numbers))
        observation = Observation(run.evaluations, self._shown(_best_first(members)), parameters)
        observer.record(observation, self.series)

    def _memory(self) -> tuple[list[Point], list[float]]:
        _, points, numbers = self.run.save()
        # Under noise the best point follows those of the search.
        return points[:-1] if self.objective._noise_model else points, numbers

    def _with_true_scores(self, members: list[Point]) -> list[Point]:
        if self.objective._noise_model is None:
            return members
        points = [x for x, _ in members]
        return list(zip(points, self.objective._scores(points), strict=True))

    def all_series(self) -> Records:
        """With the coverage up to now."""
        if not self.limits.front:
            return self.series
        series = copy.deepcopy(self.series)
        for point in self.run.coverage():
            series[_COVERAGE].push_change(*point)
        return series

    def _records(self) -> dict[str, Points]:
        if _COVERAGE in self.series:
            return self.all_series().points()
        records = {_COVERAGE: self.run.coverage()} if self.limits.front else {}
        if self.series:
            records |= self.series.points()
        if isinstance(self.run, Scripted):
            own = self.run.records()
            for name in own.keys() & records.keys():
                checks.warn(
                    f"two records are called {name!r}, and the script's is kept; rename one"
                )
            records |= own
        return records

    def improvement(self) -> Improvement:
        return Improvement(**self._best())

    def _best(self, best: Point | None = None) -> dict[str, Any]:
        if (best := best or self.run.best()) is None:
            raise ValueError("there is no result before the first evaluation; tell one first")
        x, score = best
        objective = self.objective
        return {
            "x": objective._present(x),
            "fitness": objective._fitness(score),
            "evaluations": self.run.evaluations,
            "seconds": self.elapsed(),
            "feasible": objective._is_feasible(score),
            "violation": objective._violation(score),
            "violations": objective._violations(x, score),
            "standard_error": self.run.standard_error() if objective._is_noisy else None,  # type: ignore[union-attr]
        }

    def result(self, reason: str) -> Result:
        limits, (improved_at, scores), on_target = self.limits, self.run.history(), None
        if reason == "target" and self.algorithm._keeps_front:
            on_target = self._member_on_target()
            improved_at, scores = self._up_to_goal(improved_at, scores, on_target)
            reason = reason if on_target else "optimum"
        elif reason == "target" and not self._has_met_user_target(scores):
            reason = "optimum"
        best = self._best(on_target)
        has_failed = reason in ("interrupted", "error") or (
            limits.has_goal and reason not in _GOALS
        )
        message = self._message(reason, best["fitness"], best["feasible"])
        if reason == "exhausted" and self.run.proof == "optimal":
            reason = "optimum"
        front, population, top = self._other_points()
        # A frozen dataclass sets its fields one by one, which is a tenth of a short call.
        result = object.__new__(Result)
        vars(result).update(
            best,
            stop_reason=reason,
            success=best["feasible"] and not has_failed,
            message=message,
            seed=self.seed,
            algorithm=self.algorithm,
            history=self._history(improved_at, scores, best["feasible"]),
            front=front,
            population=population or [(best["x"], best["fitness"])],
            top=top,
            records=self._records(),
        )
        return result

    def _history(self, improved_at: Array, scores: Any, is_feasible: bool) -> History:
        objective = self.objective
        history = History(improved_at, objective._fitnesses(scores))
        if objective._is_noisy:
            return history
        if is_feasible and len(scores) > 1 and not objective._is_feasible(scores[0]):
            first = bisect.bisect_left(scores, True, key=objective._is_feasible)
            history._feasible_from = int(improved_at[first])
        return history

    def _has_met_user_target(self, scores: Any) -> bool:
        if self.limits.user_target is None:
            return False
        last = scores[-1].tolist() if isinstance(scores, np.ndarray) else scores[-1]
        return not (tuple(last) if isinstance(last, list) else last) < self.limits.user_target

    def _member_on_target(self) -> Point | None:
        """The best point of the front that meets the user's target in every objective."""
        target, members = self.limits.user_target, self.run.front()
        fitting = [] if target is None else [own for own in members if covers(own[1], target)]
        return max(fitting, key=lambda member: member[1], default=None)

    def _up_to_goal(
        self, improved_at: Array, scores: Any, on_target: Point | None
    ) -> tuple[Array, Any]:
        """The step that completes a front, or meets its target, need not improve the best point."""
        if improved_at[-1] == self.run.evaluations:
            return improved_at, scores
        last = on_target[1] if on_target else scores[-1]
        longer = (
            np.append(scores, [last], axis=0) if isinstance(scores, np.ndarray) else [*scores, last]
        )
        return np.append(improved_at, self.run.evaluations), longer

    def _other_points(self) -> tuple[list[tuple[Any, Fitness]], ...]:
        """The front, the population and the top, of which most runs have none."""
        objective, members, front, top = self.objective, self.run.front(), [], []
        if members:
            # Built-in problems keep their infeasible trade-offs, whose fitness holds a penalty.
            is_own = not objective._has_pairs
            front = self._shown([p for p in members if not is_own or objective._is_feasible(p[1])])
            front.sort(key=lambda point: point[1])
        has_members = type(self.algorithm)._population is not Algorithm._population
        if has_members and not objective._is_noisy:
            members = self._with_true_scores(self.algorithm._population(self._memory()[0]))
        elif isinstance(self.run, Scripted):
            members = self.run.population(for_observer=False) or members
        if self.keep:
            top = self._shown([p for p in self.run.kept() if objective._is_feasible(p[1])])
        return front, self._shown(_best_first(members)) if members else [], top

    def _shown(self, points: list[Point]) -> list[tuple[Any, Fitness]]:
        objective = self.objective
        return [(objective._present(x.copy()), objective._fitness(score)) for x, score in points]

    def _message(self, reason: str, fitness: Fitness, is_feasible: bool) -> str:
        proof, limits = self.run.proof, self.limits
        sentences = [_MESSAGES[reason]]
        if reason == "exhausted" and proof:
            sentences = [_MESSAGES["optimum"]] * (proof == "optimal")
        elif reason == "max_seconds" and self.algorithm._prices_moves and self.run.evaluations == 1:
            sentences.append("The search had not begun, so this is only the first point.")
        if not is_feasible:
            is_nan = isinstance(fitness, float) and math.isnan(fitness)
            sentences.append(
                "No feasible solution was found"
                + (": all were NaN or timed out." if is_nan else ".")
            )
        elif limits.has_goal and reason not in _GOALS:
            goal = "optimum" if limits.user_target is None else "target"
            sentences.append(f"The {goal} was not reached.")
        if proof:
            sentences.append(_PROOFS[proof])
        is_clocked = limits.max_evaluations is None and limits.max_seconds is not None
        if is_clocked and self.algorithm._follows_clock and not self.objective._is_noisy:
            sentences.append(
                "The cooling followed the clock, so the seed does not repeat this run; with "
                "max_evaluations it does."
            )
        return " ".join(sentences)


def _best_first(members: list[Point]) -> list[Point]:
    return sorted(members, key=lambda point: rank(point[1]), reverse=True)
