"""Applies ufuncs, converts between types, and has the functions that are made of those."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import masks
from .tape import current, refusal
from .traced import Traced, call, handles, lift, made, plain, varies, varying
from .ufuncs import COMPOSED, ON_LABELS, RULES, Rule, named, negation, number, op

# An unknown function of an integer is worked out for at most so many values.
_MOST_VALUES = 100_000


def in_type(entries: Any, dtype: np.dtype[Any]) -> Any:
    """Rounds or wraps the result of an operation on 64 bits."""
    if dtype == np.float32:
        current().has_singles = True
        return op("ToSingle", entries)
    if dtype.kind in "iu" and dtype.itemsize < 8:
        return op("Wrap", entries, number(np.iinfo(dtype).min), number(np.iinfo(dtype).max))
    if dtype == np.uint64:
        current().faults.append(np.ravel(op("Less", entries, 0)))
    elif dtype.kind not in "bifOUS" or (dtype.kind == "f" and dtype.itemsize != 8):
        raise refusal(f"it computes in {dtype}", "convert the data to float64 or int64")
    return entries


def _recorded(rule: Rule, operands: list[Traced], data: Any, is_known: Any = False) -> Any:
    """`data` is numpy's result on the data, which stands where the operands are constants."""
    tape, dtype = current(), data.dtype
    tape.volume += data.size
    if not data.ndim:
        entries = [own.ids if own.ids else tape.constants(own.data) for own in operands]
        is_traced = any(own.ids for own in operands) and not is_known
        return varying(in_type(rule(*entries), dtype), dtype) if is_traced else data[()]
    ids, is_active = np.zeros_like(data, np.int64), np.zeros(data.shape, bool)
    for own in operands:
        is_active |= own.ids != 0
    is_active &= ~np.asarray(is_known)
    if is_active.any():
        entries = [np.broadcast_to(own.entries(), data.shape)[is_active] for own in operands]
        ids[is_active], data[is_active] = in_type(rule(*entries), dtype), 1
    return made(ids, data, masks.broadcast(operands))


def cast(value: Any, dtype: Any) -> Traced:
    array, dtype = lift(value), np.dtype(dtype)
    kinds = array.dtype.kind + dtype.kind
    if array.dtype == dtype:
        return array
    if (
        not array.has_entries()
        or (np.can_cast(array.dtype, dtype) and kinds[1] in "iu")
        or set(kinds) <= set("OUS")
    ):
        data = array.data.astype(dtype)
        return Traced(
            np.array(array.ids) if data.ndim < 2 else _laid_out(array.ids, data), data, array.masks
        )
    if set(kinds) - set("biuf"):
        raise refusal(f"it converts {array.dtype} to {dtype}")
    rule: Rule = {"if": named("ToFloat"), "fi": named("ToInteger")}.get(
        "".join("f" if kind == "f" else "i" for kind in kinds), lambda a: a
    )
    if dtype.kind == "b":
        rule = lambda a: negation(op("FloatEqual" if kinds[0] == "f" else "Equal", a, 0))  # noqa: E731
    return lift(_recorded(rule, [array], array.data.astype(dtype)))


def _laid_out(ids: Any, data: Any) -> Any:
    own = np.empty_like(data, np.int64)
    own[...] = ids
    return own


def sample(value: Any) -> Any:
    """What numpy works out the type of a result from. A Python number stays one."""
    if type(value) in (bool, int, float):
        return value
    array = lift(value)
    return array.data.item() if array.is_python and array.dtype.kind in "bif" else array.data


def _require_room(operands: list[Traced]) -> None:
    if any(own.ndim for own in operands):
        masks.broadcast(operands)
        # A constant 0 may save its node, but not the memory of the array.
        current().require_room(np.broadcast(*(own.data for own in operands)).size / 8)


def _is_zero(array: Traced) -> Any:
    return (array.ids == 0) & (array.data == 0)


@handles(np.ufunc.__call__)
def _apply(
    ufunc: Any, *inputs: Any, dtype: Any = None, casting: Any = None, subok: Any = None
) -> Any:
    name, operands = ufunc.__name__, [lift(own) for own in inputs]
    _require_room(operands)
    if name in COMPOSED:
        return COMPOSED[name](*operands)
    if any(own.dtype.kind in "OUS" for own in operands):
        return _on_labels(name, operands)
    samples = [
        own if type(own) in (bool, int, float) else sample(array)
        for own, array in zip(inputs, operands, strict=True)
    ]
    data = np.asarray(ufunc(*samples, **({} if dtype is None else {"dtype": plain(dtype)})))
    loop = data.dtype
    if loop.kind == "b" and not name.startswith("logical"):
        # Small integers compare with any other as they are.
        loop = np.result_type(*samples)
        loop = np.dtype(np.int64) if loop.kind in "iu" else loop
    if name == "power" and type(inputs[1]) in (int, float) and inputs[1] == 2:
        name, operands = "square", operands[:1]
    if (rule := RULES.get(loop.kind, {}).get(name)) is None:
        return tabulated(f"np.{name}", ufunc, *inputs)
    if name == "power" and loop.kind == "i":
        masks.guard(operands[1] < 0)
    is_zero = False
    if name in ("multiply", "bitwise_and", "logical_and") and data.ndim:
        for own, other in (operands, operands[::-1]):
            is_zero = is_zero | _is_zero(own) & (other.dtype.kind in "bu" or loop.kind != "f")
    return _recorded(rule, [cast(own, loop) for own in operands], data, is_zero)


def _on_labels(name: str, operands: list[Traced]) -> Any:
    if name not in ON_LABELS or any(
        own.dtype.kind not in "OUS" and own.has_entries() for own in operands
    ):
        raise refusal(
            f"it applies np.{name} to options that are no numbers",
            "look up a number for each option in a dict",
        )
    operands = [cast(own, object) for own in operands]
    data = np.asarray(getattr(np, name)(*(own.data for own in operands)), bool)
    return _recorded(ON_LABELS[name], operands, data)


def tabulated(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Any function with one argument that depends on x, if that is an integer with few values."""
    places = [place for place, own in enumerate(arguments) if varies(own) or np.ndim(plain(own))]
    array = lift(arguments[places[0]])
    low, high = current().bounds(array.entries()) if array.dtype.kind in "biu" else (0, math.inf)
    if len(places) > 1 or high - low > _MOST_VALUES:
        raise refusal(f"it calls {name}, which is known only on one small integer")
    given, results, fails = list(plain(arguments)), [], []
    for value in range(low, int(high) + 1):
        given[places[0]] = value if array.is_python else array.dtype.type(value)
        try:
            results.append(function(*given))
            fails.append(not np.can_cast(np.asarray(results[-1]).dtype, float))
        except (ArithmeticError, ValueError):
            results.append(False)
            fails.append(True)
    index = cast(array, np.int64) - low
    masks.guard(lift(fails)[index])
    return lift([not fail and own for own, fail in zip(results, fails, strict=True)])[index]


@handles("python")
def _on_python_numbers(ufunc: Any, *inputs: Any) -> Any:
    name = ufunc.__name__
    if name not in ("bitwise_and", "bitwise_or", "bitwise_xor"):
        inputs = tuple(cast(own, np.int64) if lift(own).dtype == bool else own for own in inputs)
    a, b = lift(inputs[0]), lift(inputs[-1])
    if name == "power" and not b.ids and b.data < 0:
        a = cast(a, float)
    result = lift(call(ufunc, Traced(a.ids, a.data), *[Traced(b.ids, b.data)][: len(inputs) - 1]))
    if name in ("divide", "floor_divide", "remainder"):
        masks.guard(call(np.equal, b, 0))
    elif name == "power" and result.dtype.kind == "f":
        masks.guard(~np.isfinite(result) & np.isfinite(a) & np.isfinite(b))
    elif name in ("power", "left_shift"):
        size = np.abs(cast(a, float)) ** b if name == "power" else np.abs(a) * np.exp2(b)
        masks.guard(size > 9e18)
    elif name in ("add", "subtract", "multiply") and result.dtype.kind == "i":
        kind = "MultiplyOverflows" if name == "multiply" else "AddOverflows"
        second = op("Subtract", 0, b.entries()) if name == "subtract" else b.entries()
        masks.guard(varying(op(kind, a.entries(), second), bool))
    return result.item()


@handles(np.where)
def _where(condition: Any, *choices: Any) -> Any:
    if not choices:
        return np.nonzero(condition)
    test = cast(condition, bool)
    _require_room([test, *map(lift, choices)])
    data = np.where(test.data, *map(sample, choices))
    a, b = (cast(own, data.dtype) for own in choices)
    if not test.has_entries():
        return made(np.where(test.data, a.ids, b.ids), data, masks.broadcast([test, a, b]))
    is_zero = _is_zero(a) & _is_zero(b) if data.dtype.kind in "biuf" else False
    return _recorded(named("Where"), [test, a, b], data, is_zero)


@handles(np.ufunc.outer)
def _outer(ufunc: Any, a: Any, b: Any) -> Any:
    return call(ufunc, lift(a)[(..., *[None] * lift(b).ndim)], b)


@handles(np.clip)
def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for ufunc, bound in (
        (np.maximum, a_min),
        (np.maximum, min),
        (np.minimum, a_max),
        (np.minimum, max),
    ):
        a = a if bound is None else call(ufunc, a, bound)
    return a


@handles(np.round, np.around)
def _round(a: Any, decimals: int = 0) -> Any:
    array, scale = lift(a), 10.0 ** abs(decimals)
    if decimals >= 0:
        return np.rint(array * scale) / scale if array.dtype.kind == "f" else array.copy()
    return cast(np.rint(array / scale) * scale, array.dtype)


@handles(np.nan_to_num)
def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None
) -> Any:
    if (array := lift(x)).dtype.kind != "f":
        return array.copy()
    most = np.finfo(array.dtype).max
    ends = np.where(
        array > 0, most if posinf is None else posinf, -most if neginf is None else neginf
    )
    return np.where(np.isnan(array), nan, np.where(np.isinf(array), ends, array))


@handles(np.isclose)
def _is_close(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    a, b = cast(a, float), cast(b, float)
    return (abs(a - b) <= atol + rtol * abs(b)) & np.isfinite(b) | (a == b)


@handles(np.select)
def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = call(np.where, condition, choice, default)
    return default
