"""Compiles a script, once for each form of its settings."""

import threading
import weakref
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from .._base import checks
from .._compiler.freezing import Freezer, generated
from .._compiler.jit import compiling
from .._compiler.lacking import checked
from .._compiler.refusals import Impure, Untraceable
from .._config.algorithms import Script
from .._config.fingerprints import fingerprint
from . import init, values

init()
_jit = checked(nogil=True)
_lock = threading.Lock()
_known: weakref.WeakKeyDictionary[Any, "_Compiled"] = weakref.WeakKeyDictionary()


class _Compiled:
    """For one state of what the function refers to, since numba takes that as constant."""

    def __init__(self, state: str) -> None:
        self.state, self._freezer = state, Freezer(_jit)
        self._entry: Any = None
        # For the types of some settings, whether the script compiles.
        self._outcomes: dict[Any, bool] = {}

    def _argument(self, value: Any) -> Any:
        if isinstance(value, list | dict | set):  # a copy would lose what the script writes there
            raise TypeError(f"a setting is a {type(value).__name__}, and not a tuple or an array")
        return value if isinstance(value, np.ndarray | int | float | None) else self._freezer(value)

    def _compile(self, script: Script, arguments: list[Any]) -> None:
        if self._entry is None:
            names = "".join(f", setting{place}" for place in range(len(arguments)))
            source = (
                f"def function(n, address, starts, state{names}):\n"
                f"    script(run(n, address), sampler(starts, state){names})"
            )
            own = {
                "script": self._freezer(script.function),
                "run": values.front_run if script._keeps_front else values.run,
                "sampler": values.lent_sampler,
            }
            self._entry = _jit(generated(source, **own))
        first = (numba.int64,) * 4
        self._entry.compile((*first, *map(numba.typeof, arguments)))

    def with_settings(self, script: Script) -> Callable[[Any, Any, bool], None] | None:
        key: Any = None
        try:
            arguments = compiling(lambda: list(map(self._argument, script._arguments.values())))
            if (
                key := compiling(lambda: tuple(map(numba.typeof, arguments)))
            ) not in self._outcomes:
                compiling(lambda: self._compile(script, arguments))
                self._outcomes[key] = True
        except Untraceable as error:
            if key not in self._outcomes:
                is_random = isinstance(error, Impure) and "random" in error.operation
                cause = "it draws from another source than rng" if is_random else error.operation
                checks.warn(
                    f"the script {script.function.__name__} runs as plain Python, since "
                    f"numba cannot compile it: {cause}"
                )
            self._outcomes[key] = False
            if self._entry is None:  # it holds functions that were only half copied
                self._freezer = Freezer(_jit)
        if not self._outcomes[key]:
            return None
        return lambda run, rng, has_x0: self._entry(
            run.n, run._address, run._address * has_x0, rng._engine.address, *arguments
        )


def compiled_script(script: Script) -> Callable[[Any, Any, bool], None] | None:
    """A function of the run, the sampler and whether there is an `x0`. Else it warns, once."""
    with _lock:
        known = _known.get(script.function)
        # One that has failed may change its own globals, and would then be tried at each run.
        if known is None or any(known._outcomes.values()):
            state = fingerprint((script.function, script._keeps_front), by_source=False)
            if known is None or known.state != state:
                known = _known[script.function] = _Compiled(state)
        return known.with_settings(script)
