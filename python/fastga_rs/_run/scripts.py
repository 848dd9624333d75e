"""Runs a script. It has the loop, so Python gets its turns from inside that."""

import importlib.util
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from .. import _backend
from .._base.types import Array, Backend, Point
from .._config.algorithms import Algorithm, Script
from .._config.limits import Limits
from .._evaluation.deadline import OutOfTimeError
from .._objective import Objective
from .._primitives.packed import as_packed, as_places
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


class Turns:
    """What the run of a script calls in Python."""

    def __init__(self) -> None:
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


class Scripted:
    """Has the methods of a run that report on it. The backends read its attributes."""

    proof = None

    def __init__(
        self, backend: Backend, objective: Objective, script: Script, limits: Limits, seed: int
    ) -> None:
        self._backend, self._objective, self._script, self._seed = backend, objective, script, seed
        self.limits, self.units, self.turns = limits, objective._units(), Turns()
        self.pauses, self.evaluator = False, None
        self._compiled = compiled(script, objective, backend)
        self._run: Any = None

    def set_stages(self, repair: None, cache: int, evaluator: Any) -> None:
        self.evaluator = evaluator

    def finish(self, between: Callable[[], str | None], pauses: bool) -> str:
        """Calls `between` every few milliseconds, and with `pauses` at each improvement."""
        objective, script, turns = self._objective, self._script, self.turns
        turns.between, self.pauses = between, pauses
        if isinstance(objective, Problem) and (extension := _backend.native(self._backend)):
            self._run = objective._native_problem(extension).script(self)
        else:
            self._run = _backend.twin().ScriptRun(objective, self)
        rng = Sampler(self._seed, backend=self._backend)
        try:
            if self._compiled:
                self._compiled(self._run, rng)
            else:
                script.function(self._run, rng, **script._arguments)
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
        return []
