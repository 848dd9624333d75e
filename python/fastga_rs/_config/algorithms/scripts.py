import dataclasses
import functools
import inspect
import pickle
from collections.abc import Callable
from types import FunctionType
from typing import Any, Self, overload

import numpy as np

from ..._base import checks
from ..._base.code import is_baseline
from ..._base.publishing import pickled_by_name
from ..fingerprints import fingerprint, source_of
from ..spaces import Space
from .algorithm import Algorithm

_PICKLE_VERSION = 1


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Script(Algorithm, abstract=True):
    """An algorithm that is a function of your own. `script` makes one."""

    function: FunctionType
    settings: dict[str, Any]
    # A pickled function has globals of its own and no source, so it keeps its digest.
    _digest: str | None = None

    def using(self, **settings: Any) -> Self:
        """The same script with other values for some of its parameters."""
        names = list(inspect.signature(self.function).parameters)[2:]
        if unknown := [name for name in settings if name not in names]:
            raise TypeError(
                f"{self!r} has no setting {unknown[0]}; it has {', '.join(names) or 'none'}"
            )
        merged = self.settings | settings
        return dataclasses.replace(
            self, settings={name: merged[name] for name in names if name in merged}
        )

    @functools.cached_property
    def _arguments(self) -> dict[str, Any]:
        """All after `run` and `rng`."""
        parameters = list(inspect.signature(self.function).parameters.values())[2:]
        arguments = {own.name: self.settings.get(own.name, own.default) for own in parameters}
        if missing := [name for name, own in arguments.items() if own is inspect.Parameter.empty]:
            name = self.function.__name__
            raise TypeError(
                f"{name} needs a value for {missing[0]}; write {name}.using({missing[0]}=...)"
            )
        return arguments

    def _check(self, space: Space) -> None:
        if not space._is_bits:
            raise ValueError(f"a script runs on a plain number of bits, and not on {space!r:.60}")
        _ = self._arguments

    def _require_built_in(self) -> None:
        pass

    def _code(self) -> str:
        return self._digest or fingerprint(self.function, by_source=True)

    def _stored(self) -> str:
        digest = fingerprint((self._code(), self.settings), by_source=True)
        return f"{self._kind}({self!r}, code {digest})"

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={_shown(own)}" for name, own in self.settings.items())
        return self.function.__name__ + (f"({shown})" if shown else "")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Script) and self._stored() == other._stored()

    def __hash__(self) -> int:
        return hash(self.function.__name__)

    def __getstate__(self) -> tuple[int, bytes, bytes, str]:
        import cloudpickle

        is_ours = is_baseline(self.function)
        return (
            _PICKLE_VERSION,
            cloudpickle.dumps(_Baseline(self.function.__name__) if is_ours else self.function),
            cloudpickle.dumps(self.settings),
            self._code(),
        )

    def __setstate__(self, state: tuple[int, bytes, bytes, str]) -> None:
        if state[0] > _PICKLE_VERSION:
            raise ValueError("this script was pickled by a later release; upgrade fastga_rs")
        vars(self).update(
            function=_loaded(state[1]), settings=pickle.loads(state[2]), _digest=state[3]
        )


@pickled_by_name
class MultiObjectiveScript(Script, abstract=True):
    """One whose `run.evaluate` gives every objective."""

    _keeps_front = True


@dataclasses.dataclass
class _Baseline:
    """Pickles by its name, since a later release may lack the helpers that its code names."""

    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        import pkgutil

        return pkgutil.resolve_name, (f"fastga_rs.baselines:{self.name}.function",)


# A worker gets the script with each job, and would compile each copy again.
_loaded = functools.lru_cache(32)(pickle.loads)


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<array {fingerprint(value, by_source=True)[:6]}>"
    return str(
        getattr(value, "__name__", None)
        or repr(value.item() if isinstance(value, np.generic) else value)
    )


@overload
def script(function: Callable[..., Any], *, multi_objective: bool = False) -> Script: ...
@overload
def script(*, multi_objective: bool = False) -> Callable[[Callable[..., Any]], Script]: ...
def script(function: Callable[..., Any] | None = None, *, multi_objective: bool = False) -> Any:
    """Makes an algorithm of `function(run, rng, **settings)`. See docs/scripting.md.

    `rng` is a seeded `Sampler`. `run` counts the evaluations and keeps the best point. With numba
    installed, the function is compiled, and makes the same run as it does in plain Python.

    Under `@script(multi_objective=True)`, `run.evaluate` gives an array of the objectives of each
    point, and the run keeps their trade-offs in `Result.front`.
    """
    kind = MultiObjectiveScript if checks.flag("multi_objective", multi_objective) else Script
    if function is None:
        return functools.partial(script, multi_objective=multi_objective)
    function = getattr(function, "py_func", function)
    if not isinstance(function, FunctionType):
        raise TypeError(f"script takes a plain function of run and rng, got {function!r:.60}")
    kinds = [own.kind for own in inspect.signature(function).parameters.values()]
    is_plain = len(kinds) >= 2 and kinds[1] <= inspect.Parameter.POSITIONAL_OR_KEYWORD
    if not is_plain or {inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD} & set(
        kinds
    ):
        raise TypeError(
            f"{function.__name__} must take run and rng, and then each setting by a name of its own"
        )
    if inspect.isgeneratorfunction(function):
        raise TypeError(f"{function.__name__} must not yield; it evaluates through run")
    source_of(function.__code__)  # while the file is still the one that was imported
    own = kind(function, {})
    vars(own)["__doc__"] = function.__doc__ or own.__doc__
    return own
