"""Decides for the function and for each constraint whether it is traced or goes to numba."""

import contextlib
import importlib.util
from collections.abc import Sequence
from typing import Any, NamedTuple

from .. import _backend
from .._evaluation.function import Function
from .checking import Checker
from .program import Recorder, record, traced
from .refusals import Impure, Untraceable, users_line
from .tape import Tape

# Nanoseconds for a node or an edge that an update passes, and in numba for a value. They were
# fitted on tours, flow shops and schedules of 20 to 1,000 items.
_NS_OF_WORK, _NS_OF_VALUE = 5.0, 1.0
# numba takes seconds to compile, so it has to save this much on each step.
_LEAST_SAVING = 1000.0
# A guess for each variable of a function that is not traced. Only the default budget follows it.
_NS_OF_CELL = 20.0


class Outcome(NamedTuple):
    graph: Any
    # For each function, why it went to numba, or None if it is traced.
    reasons: list[str | None]
    # Roughly the nanoseconds of one step.
    cost: float


def _explained(error: BaseException) -> str:
    line = getattr(error, "line", "") or users_line(error.__traceback__)
    if not isinstance(error, Untraceable):
        error = Untraceable(f"the stand-in for x raised {type(error).__name__}: {error}")
    end = "" if "\n" in error.operation or error.operation.endswith(".") else "."
    return (
        f"{error.operation}{end}\n"
        + (f"  {line}\n" if line else "")
        + f"  Way out: {error.way_out}."
    )


class _RouteError(Exception):
    """A route has failed for the function in this place, or for all together."""

    def __init__(self, explanation: str, place: int | None) -> None:
        self.explanation, self.place = explanation, place


class _Compiler:
    def __init__(self, function: Function, checker: Checker) -> None:
        self._function, self._checker = function, checker
        self._functions = [function.caller.f, *function.caller.constraints]
        self._has_numba = importlib.util.find_spec("numba") is not None

    def _refusal(self, place: int | None, text: str) -> ValueError:
        role = "the function" if not place else "the constraint"
        name = getattr(self._functions[place or 0], "__name__", "<lambda>")
        subject = role if name == "<lambda>" else f"{role} {name}"
        return ValueError(f"{subject} does not compile{text}")

    def _jitted(self, place: int) -> Any:
        if not self._has_numba:
            raise Untraceable(
                "it is not installed", "pip install numba, the extra 'numba' of fastga_rs"
            )
        from .jit import Jitted

        samples, function = [own[place] for own in self._checker.samples], self._function
        return Jitted(self._functions[place], function._space, function._dtype, samples, place > 0)

    def _graph(self, uses_numba: Sequence[bool | None]) -> tuple[Any, list[int]]:
        """And the number of values that each function makes. One with `None` is left out."""
        tape, externals, volumes = Tape(), [], []

        def recorder(place: int) -> Recorder:
            def run(point: Any) -> Any:
                volumes.append(-tape.volume)
                own: Any = (
                    self._jitted(place) if uses_numba[place] else traced(self._functions[place])
                )
                value = 0 if uses_numba[place] is None else own(point)
                externals.extend([own.external] if uses_numba[place] else [])
                volumes[-1] += tape.volume
                return value

            return run

        try:
            program = record(self._function, list(map(recorder, range(len(uses_numba)))), tape)
        except Impure as error:
            raise self._refusal(len(volumes) - 1, f", because {_explained(error)}") from None
        except (Exception, Untraceable) as error:
            self._evaluate()  # it raises the function's own error, if that is the cause
            raise _RouteError(_explained(error), max(len(volumes) - 1, 0)) from error
        self._checker.has_singles |= tape.has_singles
        extension: Any = _backend.native("rust")
        return extension.Graph(program, self._function.n, externals), volumes

    def _evaluate(self) -> None:
        try:
            self._checker.evaluate()
        except Impure as error:
            raise self._refusal(0, f", because {_explained(error)}") from None

    def _checked(self, reasons: Sequence[str | None]) -> tuple[Outcome, list[int]]:
        if any(reasons):
            self._evaluate()
        graph, volumes = self._graph([own is not None for own in reasons])
        self._evaluate()
        if difference := self._checker.first_difference(graph):
            way_out = (
                "look for integers beyond 64 bits, caught errors, and tests of floats for equality"
            )
            raise _RouteError(f"{difference}.\n  Way out: {way_out}.", None)
        cost = self._cost(graph) + _NS_OF_CELL * self._function.n * sum(map(bool, reasons))
        return Outcome(graph, list(reasons), cost), volumes

    def _cost(self, graph: Any) -> float:
        return _NS_OF_WORK * self._checker.work(graph)

    def outcome(self) -> Outcome:
        is_jitted = [type(own).__module__.startswith("numba") for own in self._functions]
        reasons = ["it is under numba already." if own else None for own in is_jitted]
        while True:
            try:
                return self._cheapest(*self._checked(reasons))
            except _RouteError as error:
                places = range(len(reasons)) if error.place is None else [error.place]
                if left := [place for place in places if reasons[place] is None]:
                    reasons = [
                        error.explanation if place in left else own
                        for place, own in enumerate(reasons)
                    ]
                    continue
                text = f".\nIt is not traced, because {reasons[places[0]]}"
                text += f"\nnumba fails, because {error.explanation}"
                raise self._refusal(
                    error.place, f"{text}\nOr leave out compile."
                ) from error.__cause__

    def _cheapest(self, outcome: Outcome, volumes: list[int]) -> Outcome:
        """On a chain, every step changes most nodes, and plain compiled code is quicker."""
        for place, volume in enumerate(volumes):
            plain = _NS_OF_VALUE * (volume + self._function.n)
            least = max(2 * plain, plain + _LEAST_SAVING)
            if not self._has_numba or outcome.reasons[place] or outcome.cost < least:
                continue
            alone = [False if other == place else None for other in range(len(volumes))]
            if len(volumes) == 1 or self._cost(self._graph(alone)[0]) >= least:
                reasons = list(outcome.reasons)
                reasons[place] = "a step changes most of its graph."
                with contextlib.suppress(_RouteError):
                    outcome = self._checked(reasons)[0]._replace(cost=outcome.cost)
        return outcome


def compiled(function: Function, checker: Checker) -> Outcome:
    return _Compiler(function, checker).outcome()
