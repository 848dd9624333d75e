"""Runs a script. It has the loop, so Python gets its turns from inside that."""

import importlib.util
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from .. import _backend
from .._base import checks
from .._base.series import Points
from .._base.types import Array, Backend, Point
from .._config.algorithms import Algorithm, Script
from .._config.limits import Limits
from .._config.seeds import seed_key
from .._evaluation.deadline import OutOfTimeError
from .._objective import Objective
from .._primitives.packed import as_packed, as_places
from .._primitives.population import Population
from .._primitives.sampler import Sampler
from ..problems import Problem


class _Over(BaseException):
    """Leaves a script whose run has ended."""


def compiled(algorithm: Algorithm, objective: Objective, backend: Backend) -> Any:
    """What runs a script without the interpreter, if anything does."""
    is_native = isinstance(objective, Problem) and _backend.native(backend)
    if not isinstance(algorithm, Script) or not is_native or not importlib.util.find_spec("numba"):
        return None
    from .._numba.scripts import compiled_script

    return compiled_script(algorithm)


class Entry:
    """Keeps what `compiled` returns for all runs of a call, since it is slow to look up."""

    def get(self, algorithm: Algorithm, objective: Objective, backend: Backend) -> Any:
        if not hasattr(self, "_known"):
            self._known = compiled(algorithm, objective, backend)
        return self._known

    def __reduce__(self) -> tuple[Any, ...]:
        return Entry, ()


class Turns:
    """What the run of a script calls in Python."""

    def __init__(self, x0: Array | None) -> None:
        # The rows that the script has not drawn yet.
        self.unused = x0
        # Returns why the run has to end, if it has.
        self.between: Callable[[], str | None] = lambda: None
        self.reason: str | None = None
        # It is kept, in case the script catches it.
        self.error: BaseException | None = None

    def take(self) -> None:
        try:
            self.reason = self.reason or self.between()
        except BaseException as error:
            self.error = error
        if self.reason or self.error:
            self.leave()

    def leave(self) -> NoReturn:
        raise _Over

    def packed(self, x: Any) -> Any:
        return as_packed("x", x)

    def places(self, flips: Any, n: int) -> Array:
        return as_places("flips", [flips] if isinstance(flips, int | np.integer) else flips, n)

    def recorded(self, name: Any, value: Any) -> tuple[list[int], float]:
        name, value = checks.recorded(name, value)
        return list(map(ord, name)), value

    def starts(self, count: int) -> Population:
        """At most so many of the next rows of `x0`."""
        assert self.unused is not None
        rows, self.unused = self.unused[:count], self.unused[count:]
        return Population(rows)


class _SamplerWithStarts(Sampler):
    """Its first uniform points are the rows of `x0`. `_numba/sampler.py` does the same."""

    turns: Turns

    def bits(self, n: int, size: int | None = None, p: Any = None) -> Any:
        drawn, unused = super().bits(n, size, p), self.turns.unused
        if p is not None or unused is None or not len(unused) or unused.shape[1] != n:
            return drawn
        starts = self.turns.starts(1 if size is None else size)
        return starts[0] if size is None else starts + drawn[len(starts) :]


class Scripted:
    """Has the methods of a run that report on it. The backends read its attributes."""

    proof = None

    def __init__(
        self,
        backend: Backend,
        objective: Objective,
        script: Script,
        limits: Limits,
        seed: int,
        x0: Array | None,
        entry: Entry,
    ) -> None:
        self._backend, self._objective, self._script, self._x0 = backend, objective, script, x0
        self.limits, self.units, self.turns = limits, objective._units(), Turns(x0)
        self.pauses, self.evaluator, self.keeps_front = False, None, script._keeps_front
        self._rng = (Sampler if x0 is None else _SamplerWithStarts)(seed, backend=backend)
        self.seed, vars(self._rng)["turns"] = seed_key(seed), self.turns
        self.every: int | None = None
        self._compiled = entry.get(script, objective, backend)
        self._run: Any = None

    def pause_every(self, evaluations: int) -> None:
        self.every = evaluations

    @property
    def first_pause(self) -> int | None:
        return self.every if self._x0 is None else 1

    def _require_start(self) -> None:
        x0, best = self._x0, self.best()
        if x0 is not None and self.evaluations == 1 and best and (best[0] != x0[0]).any():
            raise ValueError(
                f"the script {self._script!r} did not start at x0, which takes the place of the "
                "first points from rng.bits(run.n); evaluate those first, or leave out x0"
            )

    def set_stages(self, repair: None, cache: int, evaluator: Any) -> None:
        self.evaluator = evaluator

    def finish(self, between: Callable[[], str | None], pauses: bool) -> str:
        """Calls `between` every few milliseconds, and with `pauses` at each improvement."""
        objective, script, turns = self._objective, self._script, self.turns

        def after_check() -> str | None:
            self._require_start()
            return between()

        turns.between, self.pauses = between if self._x0 is None else after_check, pauses
        if isinstance(objective, Problem) and (extension := _backend.native(self._backend)):
            self._run = objective._native_problem(extension).script(self)
        else:
            self._run = _backend.twin().ScriptRun(objective, self)
        try:
            if self._compiled:
                self._compiled(self._run, self._rng, self._x0 is not None)
            else:
                script.function(self._run, self._rng, **script._arguments)
        except _Over:
            pass
        except OutOfTimeError:
            turns.reason = "max_seconds"
        finally:
            # The run holds `turns`, and Python would never collect a circle through it.
            del turns.between
        error, turns.error = turns.error, None
        if error is not None:
            raise error
        self._run._examine()
        if not self.evaluations and turns.reason is None:
            raise ValueError(
                f"the script {script!r} ended before its first evaluation; call run.start or "
                "run.evaluate"
            )
        if self._x0 is not None and turns.unused is not None and len(turns.unused):
            checks.warn(
                f"the script {script!r} drew only {len(self._x0) - len(turns.unused)} of the "
                f"{len(self._x0)} rows of x0; give fewer"
            )
        return str(self._run._reason or turns.reason or "returned")

    @property
    def evaluations(self) -> int:
        return int(self._run.evaluations) if self._run else 0

    @property
    def improvements(self) -> int:
        return int(self._run._improvements) if self._run else 0

    def best(self) -> Point | None:
        best: Point | None = self._run and self._run._best()
        return best

    def history(self) -> Any:
        return self._run._history()

    def front(self) -> list[Point]:
        front: list[Point] = self._run._front()
        return front

    def population(self, for_observer: bool) -> list[Point]:
        members, is_set = self._run._population()
        if not members or not (is_set or for_observer):
            return []
        if isinstance(members[0], tuple):
            return list(members)
        return list(zip(members, self._objective._scores(members), strict=True))

    def records(self) -> dict[str, Points]:
        return {"".join(map(chr, name)): points for name, points in self._run._records()}

    def coverage(self) -> Points:
        points: Points = self._run._coverage()
        return points
