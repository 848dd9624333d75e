"""Hands a function to numba. Its results become cells behind the point's, which a graph reads."""

import collections
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numba
import numpy as np

from .._config.spaces import Choices, Space
from .._config.spaces.named import Named
from . import copies
from .decorators import overload
from .freezing import Freezer, Point, generated
from .lacking import jit
from .refusals import Untraceable, shown_line
from .tape import ANY, current
from .traced import varying

_CELLS = numba.types.int64[::1]


def _store(value: Any, entries: Any, place: int) -> int:
    """Writes the values of a rule from `place` on, and returns the next place."""
    raise NotImplementedError("only numba calls it")


@overload(_store)
def _store_by_type(value: Any, entries: Any, place: Any) -> Any:
    def store_number(value: Any, entries: Any, place: Any) -> Any:
        # Should a rule have more values than were ever seen, its last entry takes the rest.
        entries[min(place, len(entries) - 1)] += 0.0 if value <= 0 else value
        return place + 1

    if isinstance(value, numba.types.Number):
        return store_number
    items = "value.flat" if isinstance(value, numba.types.Array) else "value"
    if isinstance(value, numba.types.BaseTuple | numba.types.LiteralList):
        steps = "".join(
            f"    place = store(value[{own}], entries, place)\n" for own in range(len(value))
        )
    else:
        steps = f"    for own in {items}: place = store(own, entries, place)\n"
    return generated(f"def function(value, entries, place):\n{steps}    return place", store=_store)


def _point(space: Any, start: int, names: dict[str, Any]) -> str:
    """An expression that makes a fresh point of `cells`, as `Space._present` would."""

    def named(value: Any) -> str:
        names[name := f"given{len(names)}"] = value
        return name

    if isinstance(space, Named):
        fields = [f"part{place}" for place in range(len(space._parts))]
        kind = type(
            "Point", (collections.namedtuple("Point", fields), Point), {"keys": tuple(space._parts)}
        )
        parts = zip(space._parts.values(), space._slices, strict=True)
        values = ", ".join(_point(part, start + own.start, names) for part, own in parts)
        return f"{named(kind)}({values})"
    own = f"cells[{start}:{start + space.n}]"
    if isinstance(space, Choices) and space._options is not None:
        if (options := np.array(space._options)).dtype.kind not in "biufU":
            raise Untraceable(
                "it takes only numbers and texts as options", "choose numbers, and look the rest up"
            )
        own = f"{named(options)}[{own}]"
    elif getattr(space, "_step", None) is not None:
        own = f"({named(space._low)} + {named(space._step)} * {own})"
        if space._decimals:
            own = f"np.rint({own} * 1e{space._decimals}) / 1e{space._decimals}"
        own = f"np.minimum({own}, {named(space._high)})"
    else:
        own = copies.copy_of(own, space.n, space._cell_kind)
    if getattr(space, "_is_scalar", False):
        return f"{own}[0]"
    return f"{own}.reshape({space._shape})" if getattr(space, "_shape", ()) else own


def _count(values: Any) -> int:
    return sum(map(_count, values)) if isinstance(values, list | tuple) else int(np.size(values))


class Jitted:
    """One function. `samples` are values that it has returned, which show their form."""

    def __init__(
        self, function: Any, space: Space, dtype: Any, samples: Sequence[Any], is_rule: bool
    ) -> None:
        self._names: dict[str, Any] = {"np": np, "store": _store, "dtype": dtype and dtype.type}
        self._names |= copies.names(space.n)
        self._samples, self._is_rule = samples, is_rule
        point = _point(space, 0, self._names) + (".astype(dtype)" if dtype else "")
        self._names["f"] = compiling(lambda: Freezer().bound(function))
        self._value = f"f({point})"
        # The compiled code and its address, once it is known which cells it writes to.
        self.external: tuple[Any, int] = None, 0

    def __call__(self, _point: Any) -> Any:
        """Records what the function returns."""
        tape, sample = current(), self._samples[0]
        first = len(tape.record().cells)
        tape.faults.append(tape.inputs([(0, 1)]))
        lines = [f"value = {self._value}"]

        def cells(count: int, kind: Any) -> tuple[int, Any]:
            return len(tape.record().cells), varying(tape.inputs([ANY] * count), kind)

        def rule(text: str, samples: Sequence[Any]) -> Any:
            start, own = cells(count := max(1, *map(_count, samples)), float)
            lines.append(f"reals[{start}:{start + count}] = 0")
            lines.append(f"store({text}, reals[{start}:{start + count}], 0)")
            return own

        def objective(text: str, kind: Any) -> Any:
            is_float = isinstance(kind, numba.types.Float)
            start, own = cells(1, float if is_float else np.int64)
            lines.append(f"{'reals' if is_float else 'cells'}[{start}] = {text}")
            return own[0]

        result: Any
        if self._is_rule and isinstance(sample, Mapping):
            self._names |= {f"name{place}": name for place, name in enumerate(sample)}
            result = {
                name: rule(f"value[name{place}]", [own[name] for own in self._samples])
                for place, name in enumerate(sample)
            }
        elif self._is_rule:
            result = rule("value", self._samples)
        elif np.ndim(sample):
            kind = self._result_type()
            is_tuple = isinstance(kind, numba.types.BaseTuple)
            kinds = list(kind) if is_tuple else [kind.dtype] * len(sample)
            result = tuple(objective(f"value[{place}]", own) for place, own in enumerate(kinds))
            if len(result) == 1 and not isinstance(sample, tuple | list):
                result = result[0]
        else:
            result = objective("value", self._result_type())
        self._build(lines, first, len(tape.record().cells))
        return result

    def _result_type(self) -> Any:
        typed = jit(generated(f"def function(cells): return {self._value}", **self._names))
        compiling(lambda: typed.compile((_CELLS,)))
        return typed.nopython_signatures[0].return_type

    def _build(self, lines: list[str], fault: int, count: int) -> None:
        body = jit(generated("\n    ".join(["def function(cells, reals):", *lines]), **self._names))
        source = f"""
def function(pointer):
    cells = carray(pointer, {count}, np.int64)
    cells[{fault}] = 0
    try:
        body(cells, carray(pointer, {count}, np.float64))
    except Exception:
        cells[{fault}] = 1
"""
        entry = generated(source, body=body, carray=numba.carray, np=np)
        code = compiling(lambda: numba.cfunc("void(voidptr)")(entry))
        self.external = code, code.address


def compiling(work: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            return work()
    except Exception as error:
        raise Untraceable(_gist(error), "keep to the Python and numpy that numba knows") from error


def _gist(error: Exception) -> str:
    """numba's first sentence on the cause, and the first line that it names."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    lines = [
        own.strip() for own in text.splitlines() if own.strip() and not own.startswith("Failed in")
    ]
    cause = (
        " ".join(lines[:2] if lines and lines[0].endswith(":") else lines[:1])
        or type(error).__name__
    )
    places = re.findall(r'File "([^"]+)", line (\d+)', text)
    places = [own for own in places if own[0] != "<string>" and "numba" not in own[0].split("/")]
    return cause + (f"\n  {shown_line(places[0][0], int(places[0][1]))}" if places else "")
