"""Looks at a run every so many evaluations, and records what a function makes of it."""

import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .._base import checks
from .._base.series import Records
from .._base.types import Fitness
from .._config.algorithms import Algorithm
from .._config.fingerprints import fingerprint
from .._objective import Objective


@dataclass(frozen=True, eq=False)
class Observation:
    """What an algorithm holds at one moment, as the function `observe` receives it.

    Attributes:
        evaluations: The individuals evaluated so far.
        population: The pairs (x, fitness) that the next offspring come from, best first. They need
            not include the best point so far. Under noise, the fitness is the true one.
        parameters: What the algorithm adjusts as it runs: "lambda" of `OnePlusLambdaLambda`, and
            "temperature" of `Annealing`.
    """

    evaluations: int
    population: list[tuple[Any, Fitness]]
    parameters: dict[str, float]

    @property
    def x(self) -> Any:
        """The best point of the population."""
        return self.population[0][0]

    @property
    def fitness(self) -> Fitness:
        """Its fitness."""
        return self.population[0][1]


@dataclass(frozen=True)
class Observer:
    function: Callable[[Observation], Any]
    every: int

    @classmethod
    def of(cls, observe: Any, every: Any) -> "Observer | None":
        """From the keywords `observe` and `observe_every`."""
        checks.optional_function("observe", observe)
        if observe is None and every is not None:
            raise ValueError("observe_every needs observe, the function that looks at the run")
        return (
            None
            if observe is None
            else cls(observe, 100 if every is None else checks.whole("observe_every", every))
        )

    def check(self, objective: Objective, algorithm: Algorithm) -> None:
        if algorithm._prices_moves or algorithm._joins_runs:
            raise ValueError(
                f"{algorithm!r} has no population at a given evaluation, so it cannot be observed; "
                "name an algorithm without islands, such as Annealing()"
            )
        if objective._is_noisy:
            raise ValueError("noisy=True keeps estimates and no population; leave out observe")

    def record(self, observation: Observation, records: Records) -> None:
        values = self.function(observation)
        if values is not None and not isinstance(values, Mapping):
            name = getattr(self.function, "__name__", "")
            values = {name if name.isidentifier() else "observed": values}
        for name, value in [checks.recorded(*pair) for pair in (values or {}).items()]:
            records[name].push(observation.evaluations, value)

    def stored(self) -> str:
        """What an experiment compares, to tell whether its records are from this observer."""
        return f"every {self.every}, code {fingerprint(self.function, by_source=True)}"

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # for a lambda on its way to a worker

        return _loaded, (cloudpickle.dumps(self.function), self.every)


def _loaded(function: bytes, every: int) -> Observer:
    return Observer(pickle.loads(function), every)
