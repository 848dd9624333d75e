"""What a run reports."""

from dataclasses import dataclass, field
from typing import Any

from .._base.strict_json import to_json
from .._base.types import Array, Fitness
from .._config.algorithms import Algorithm
from .history import History


@dataclass(frozen=True, eq=False)
class Improvement:
    """The best point of a run so far, as a callback receives it.

    Attributes:
        x: The point.
        fitness: Its fitness, in the problem's own terms.
        evaluations: The individuals evaluated so far, the first one included.
        seconds: The time spent so far.
        feasible: False if `x` violates a constraint, or its fitness is NaN or infinitely bad.
    """

    x: Array
    fitness: Fitness
    evaluations: int
    seconds: float
    feasible: bool

    @property
    def fun(self) -> Fitness:
        """scipy's name for `fitness`."""
        return self.fitness

    @property
    def nfev(self) -> int:
        """scipy's name for `evaluations`."""
        return self.evaluations


@dataclass(frozen=True, eq=False)
class Result(Improvement):
    """The outcome of a run: the attributes of `Improvement`, and these.

    Attributes:
        stop_reason: "optimum", "target", "max_evaluations", "max_seconds", "patience" or
            "callback"; "interrupted" or "error" on an exception; "running" from an `Optimizer`.
        success: Whether `x` is feasible and meets the target or known optimum, if there is one.
        message: The outcome in words.
        seed: Repeats the run, also when none was given.
        algorithm: The algorithm that ran.
        history: The evaluation and the fitness at each improvement.
        front: From `Gsemo`, the pairs (x, fitness) that no other beats in every objective,
            ordered by fitness. `x` is then the best of them in lexicographic order.
    """

    stop_reason: str
    success: bool
    message: str
    seed: int
    algorithm: Algorithm
    history: History
    front: list[tuple[Array, Fitness]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON. Bits become 0 and 1; NaN and ±inf become text."""
        names = ("fitness", "evaluations", "seconds", "feasible", "stop_reason", "success")
        plain = {name: getattr(self, name) for name in (*names, "message", "seed", "fun", "nfev")}
        plain |= {
            "algorithm": repr(self.algorithm),
            "history": list(self.history),
            "front": [(x.astype(int).tolist(), fitness) for x, fitness in self.front],
        }
        return {"x": self.x.astype(int).tolist(), **to_json(plain)}
