"""Records the function and its constraints on one tape, and says what the entries mean."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Array
from .._config.spaces import Choices, Reals, Space
from .._config.spaces.named import Named, domains_of
from .._config.spaces.variables import Kind
from .._evaluation.function import Function

# Importing them adds their handlers.
from . import assignments, containers, frames, masks, ordering, python, shapes, sparse, statistics  # noqa: F401
from .elementwise import cast
from .products import linear
from .tape import ANY, Record, Tape, current
from .traced import Traced, lift, stand_in, varying

# Gives what a function returns, from what makes a stand-in for x.
Recorder = Callable[[Callable[[], Any]], Any]


class Program(NamedTuple):
    """What src/bindings/graph.rs builds a graph from."""

    tape: Record
    # The number of faults, the violation, and the objectives.
    outputs: Array
    # The excess of each entry of the constraints, in the order of the keys that `Rules` gives them.
    entries: Array
    keys: Array
    # For the outputs, and then for the entries.
    are_floats: Array
    maximize: bool
    is_tuple: bool
    is_constrained: bool


def traced(function: Callable[[Any], Any]) -> Recorder:
    def record(point: Callable[[], Any]) -> Any:
        try:
            value = stand_in(function)(point())
        except Exception:
            if current().refusal is None:
                raise
        if (swallowed := current().refusal) is not None:
            raise swallowed
        return value

    return record


def _cells(space: Space, tape: Tape) -> Array:
    domains = domains_of(space)
    kinds, counts, ranges = domains[:, 0], domains[:, 1], domains[:, 2:].copy()
    ranges[kinds == Kind.SUBSET] = 0, 1
    ranges[(kinds == Kind.REAL) | (kinds == Kind.LOG_REAL)] = ANY
    ranges[kinds == Kind.ORDER, 1] = counts[kinds == Kind.ORDER] - 1
    cells = tape.inputs(np.repeat(ranges, counts, axis=0))
    for end, count in zip(
        counts.cumsum()[kinds == Kind.ORDER], counts[kinds == Kind.ORDER], strict=True
    ):
        tape.orders.append(cells[end - count : end])
    return cells


def _point(space: Any, cells: Array) -> Any:
    """As `Space._present` would make it."""
    if isinstance(space, Named):
        parts = zip(space._parts.items(), space._slices, strict=True)
        return {name: _point(part, cells[own]) for (name, part), own in parts}
    values = varying(cells.copy(), {"b": bool, "i": np.int64, "f": float}[space._cell_kind])
    if isinstance(space, Choices) and space._options is not None:
        values = lift(space._array)[values]
    elif getattr(space, "_step", None) is not None:
        values = space._on_steps(
            space._low, space._high, cast(values, float) if isinstance(space, Reals) else values
        )
    return space._unshaped(values) if hasattr(space, "_unshaped") else values


def _flattened(values: Any) -> Iterator[Traced]:
    if isinstance(values, list | tuple):
        for own in values:
            yield from _flattened(own)
    else:
        yield masks.filled(lift(values), 0).ravel()


def _excesses(values: Any) -> Iterator[Traced]:
    for own in _flattened(values):
        if own.dtype.kind == "f":
            yield varying(current().add("Excess", cast(own, float).entries()), float)
        else:
            yield lift(np.maximum(cast(own, np.int64), 0))


def _total(parts: Sequence[Traced]) -> Traced:
    dtype = np.result_type(np.int64, *(own.dtype for own in parts))
    terms = np.concatenate([np.empty(0, np.int64), *(cast(own, dtype).entries() for own in parts)])
    total: Traced = linear(np.array(len(terms)), terms, 1, dtype)
    return total


def record(function: Function, recorders: Sequence[Recorder], tape: Tape) -> Program:
    """The first recorder is for the objectives, and the others are for the constraints."""
    space, dtype, rules = function._space, function._dtype, function.to_score.rules
    with tape.recording():
        cells = _cells(space, tape)

        def point() -> Any:
            return _point(space, cells) if dtype is None else _point(space, cells).astype(dtype)

        value = recorders[0](point)
        is_tuple = isinstance(value, tuple | list) or lift(value).data.size > 1
        objectives = [
            lift(own).require_whole("a result").reshape(())
            for own in (value if is_tuple else [value])
        ]
        objectives = [cast(own, float if own.dtype.kind == "f" else np.int64) for own in objectives]
        excesses: dict[int, list[Traced]] = {}
        for place, recorder in enumerate(recorders[1:]):
            if isinstance(values := recorder(point), Mapping):
                excesses |= {
                    2 * rules.number(place, name) + 1: list(_excesses(own))
                    for name, own in values.items()
                }
            else:
                excesses[2 * place] = list(_excesses(values))
        parts = [own for _, rule in sorted(excesses.items()) for own in rule]
        keys = [
            (number << 32) + np.arange(sum(map(len, rule)))
            for number, rule in sorted(excesses.items())
        ]
        outputs = [_total(parts), *objectives]
        entries = [np.empty(0, np.int64), *(own.entries() for own in parts)]
        are_floats = [own.dtype == float for own in outputs] + [
            own.dtype == float for own in parts for _ in range(len(own))
        ]
        faults = tape.total(np.concatenate([entries[0], *tape.faults]))
        return Program(
            outputs=np.array([faults, *(own.entries() for own in outputs)], np.int64),
            entries=np.concatenate(entries),
            keys=np.concatenate([entries[0], *keys]),
            are_floats=np.array([False, *are_floats], np.int64),
            maximize=function.maximize,
            is_tuple=is_tuple,
            is_constrained=len(recorders) > 1,
            tape=tape.record(),
        )
