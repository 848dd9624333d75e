"""What a run reports."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._base import tables
from .._base.series import Points
from .._base.strict_json import to_json
from .._base.types import Array, Fitness
from .._config.algorithms import Algorithm
from .display import describe_fitness, describe_point, shortened
from .history import History


@dataclass(frozen=True, eq=False, repr=False)
class Improvement:
    """The best point of a run so far, as a callback receives it.

    Attributes:
        x: The point.
        fitness: Its fitness, in the problem's own terms.
        evaluations: The individuals evaluated so far, the first one included.
        seconds: The time spent so far.
        feasible: False if `x` violates a constraint, or its fitness is NaN or infinitely bad.
        violation: With `constraints`, the sum of their values above 0.
        violations: The same for each broken rule, by its name. A rule without a name is its place
            in the list of functions, or among the values of the only function.
        standard_error: With `noisy=True`, that of `fitness`, which is then a mean of fresh
            evaluations of `x`. It is NaN if there was only one, and None without `noisy`.
    """

    x: Any
    fitness: Fitness
    evaluations: int
    seconds: float
    feasible: bool
    violation: float = field(default=0.0, kw_only=True, repr=False)
    violations: dict[Any, float] = field(default_factory=dict, kw_only=True, repr=False)
    standard_error: float | None = field(default=None, kw_only=True, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"violations": {}} | state)

    @property
    def fun(self) -> Fitness:
        """scipy's name for `fitness`."""
        return self.fitness

    @property
    def nfev(self) -> int:
        """scipy's name for `evaluations`."""
        return self.evaluations

    def _fields(self) -> dict[str, str]:
        flaw = f", by {self.violation:.6g}" if self.violation else ""
        broken, is_whole = shortened(f"{name} by {by:.6g}" for name, by in self.violations.items())
        count = "" if is_whole else f" ({len(self.violations):,} in all)"
        is_itemised = self.violations.keys() - {0}
        return {
            "fitness": describe_fitness(self.fitness)
            + (
                ""
                if self.standard_error is None
                else f" ± {self.standard_error:.2g} (standard error)"
            )
            + ("" if self.feasible else f" (infeasible{flaw})"),
            **({"broken": broken + count} if is_itemised else {}),
            "x": describe_point(self.x),
            "evaluations": f"{self.evaluations:,} in {tables.duration(self.seconds)}",
        }

    def __repr__(self) -> str:
        return tables.fields_as_text(self._fields())

    def _repr_html_(self) -> str:
        return tables.fields_as_html(self._fields())


@dataclass(frozen=True, eq=False, repr=False)
class Result(Improvement):
    """The outcome of a run: the attributes of `Improvement`, and these.

    Attributes:
        stop_reason: "optimum", "target", "max_evaluations", "max_seconds", "patience",
            "exhausted" or "callback"; "interrupted" or "error" on an exception; "running" from an
            `Optimizer`; "returned" if a script ends before any limit.
        success: Whether `x` is feasible and meets the target or known optimum, if there is one.
        message: The outcome in words.
        seed: Repeats the run, also when none was given.
        algorithm: The algorithm that ran.
        history: The evaluation and the fitness at each improvement. From `Gsemo`, it ends with
            the evaluation that reached the goal, if one did.
        front: From `Gsemo` or a script with several objectives, the pairs (x, fitness) that no
            other beats in every objective, ordered by fitness. `x` is then the best of them in
            lexicographic order. Or, if a `target` is met, it is the best that meets it in every
            objective. Points that break `constraints` or are infinitely bad in an objective are
            never among them.
        population: The pairs (x, fitness) that the algorithm held at the end, best first.
        top: With `keep=k`, the pairs (x, fitness) of the k best distinct feasible points that were
            evaluated, best first.
        records: For each name that a script or `observe` has recorded, at most 1,000 pairs
            (evaluation, value). Where the Pareto front is known, "front_coverage" is the share of
            it that the algorithm held.
    """

    stop_reason: str
    success: bool
    message: str
    seed: int
    algorithm: Algorithm
    history: History
    front: list[tuple[Any, Fitness]] = field(repr=False)
    population: Sequence[tuple[Any, Fitness]] = field(default=(), repr=False)
    top: Sequence[tuple[Any, Fitness]] = field(default=(), repr=False)
    records: dict[str, Points] = field(default_factory=dict, kw_only=True, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"records": {}} | state)

    def _fields(self) -> dict[str, str]:
        fields = super()._fields() | {
            "outcome": self.message,
            "algorithm": repr(self.algorithm),
            "seed": str(self.seed),
        }
        for name, points in (("front", self.front), ("top", self.top)):
            if points:
                text, is_whole = shortened(describe_fitness(fitness) for _, fitness in points)
                fields[name] = text if is_whole else f"{text} ({len(points):,} in all)"
        return fields

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON. Bits become 0 and 1; NaN and ±inf become text."""
        names = ("fitness", "evaluations", "seconds", "feasible", "stop_reason", "success")
        plain = {name: getattr(self, name) for name in (*names, "message", "seed", "fun", "nfev")}
        plain |= {
            "algorithm": repr(self.algorithm),
            "history": list(self.history),
            "front": [(plain_point(x), fitness) for x, fitness in self.front],
        }
        if self.violation:
            plain["violation"] = self.violation
            plain["violations"] = {str(name): by for name, by in self.violations.items()}
        if self.standard_error is not None:
            plain["standard_error"] = self.standard_error
        if self.top:
            plain["top"] = [(plain_point(x), fitness) for x, fitness in self.top]
        return {"x": plain_point(self.x), **to_json(plain)}


def plain_point(x: Any) -> Any:
    """Bits become 0 and 1, and an option that JSON lacks becomes its repr."""
    if isinstance(x, dict):
        return {str(name): plain_point(value) for name, value in x.items()}
    if isinstance(x, np.ndarray):
        is_whole = x.dtype.kind in "biu" or (x.dtype.kind == "f" and _are_whole(x))
        return x.astype(int).tolist() if is_whole else plain_point(x.tolist())
    if isinstance(x, list | tuple):
        return [plain_point(value) for value in x]
    return to_json(x) if x is None or isinstance(x, int | float | str) else repr(x)


def _are_whole(x: Array) -> bool:
    return bool(((x == np.floor(x)) & (np.abs(x.astype(float)) < 2**53)).all())
