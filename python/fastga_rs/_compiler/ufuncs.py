"""For each ufunc and kind of number, the operations of the engine that make it."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .tape import current

# Makes the entries of a result from those of the operands.
Rule = Callable[..., Any]


def op(name: str, *operands: Any) -> Any:
    return current().add(name, *operands)


def number(value: int | float) -> int:
    return current().constant(value)


def named(name: str) -> Rule:
    return functools.partial(op, name)


def negation(a: Any) -> Any:
    return op("Subtract", number(1), a)


def _times(factor: float) -> Rule:
    return lambda a: op("FloatMultiply", a, number(factor))


def _is_number(a: Any) -> Any:
    return op("FloatEqual", a, a)


def _sign(a: Any) -> Any:
    sign = op("Subtract", op("FloatLess", 0, a), op("FloatLess", a, 0))
    return op("Where", _is_number(a), op("ToFloat", sign), a)


def _ignoring_nan(name: str) -> Rule:
    return lambda a, b: op("Where", _is_number(a), op("Where", _is_number(b), op(name, a, b), a), b)


def _comparisons(less: Rule, at_most: Rule, equal: Rule) -> dict[str, Rule]:
    return {
        "less": less,
        "less_equal": at_most,
        "greater": lambda a, b: less(b, a),
        "greater_equal": lambda a, b: at_most(b, a),
        "equal": equal,
        "not_equal": lambda a, b: negation(equal(a, b)),
    }


def _all_named(text: str, prefix: str = "") -> dict[str, Rule]:
    """Each word is a ufunc, with the name of its operation if that is not its own."""
    pairs = (word.partition(":") for word in text.split())
    return {
        own: named(prefix + (name or "".join(map(str.capitalize, own.split("_")))))
        for own, _, name in pairs
    }


_ON_INTEGERS: dict[str, Rule] = {
    **_all_named(
        "add subtract multiply floor_divide remainder power absolute:Abs minimum:Min maximum:Max "
        "fmin:Min fmax:Max bitwise_and:And bitwise_or:Or bitwise_xor:Xor left_shift:ShiftLeft "
        "right_shift:ShiftRight"
    ),
    **_comparisons(named("Less"), lambda a, b: negation(op("Less", b, a)), named("Equal")),
    **dict.fromkeys(("positive", "floor", "ceil", "trunc", "conjugate"), lambda a: a),
    **dict.fromkeys(("isnan", "isinf"), lambda a: op("Less", a, a)),
    "isfinite": lambda a: op("Equal", a, a),
    "negative": lambda a: op("Subtract", 0, a),
    "invert": lambda a: op("Subtract", number(-1), a),
    "square": lambda a: op("Multiply", a, a),
    "sign": lambda a: op("Min", op("Max", a, number(-1)), number(1)),
}
_ON_BOOLS: dict[str, Rule] = {
    **_ON_INTEGERS,
    **_all_named("add:Or multiply:And logical_and:And logical_or:Or logical_xor:Xor"),
    **dict.fromkeys(("invert", "logical_not"), negation),
}
_ON_FLOATS: dict[str, Rule] = {
    **_all_named(
        "add subtract multiply divide floor_divide remainder fmod:Mod power float_power:Power "
        "minimum:Min maximum:Max absolute:Abs fabs:Abs",
        "Float",
    ),
    **_all_named(
        "arctan2 hypot copysign floor ceil trunc rint sqrt cbrt exp exp2 expm1 log log2 log10 "
        "log1p sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh"
    ),
    **_comparisons(named("FloatLess"), named("FloatAtMost"), named("FloatEqual")),
    **dict.fromkeys(("positive", "conjugate"), lambda a: a),
    **dict.fromkeys(("deg2rad", "radians"), _times(math.pi / 180)),
    **dict.fromkeys(("rad2deg", "degrees"), _times(180 / math.pi)),
    "negative": _times(-1.0),
    "square": lambda a: op("FloatMultiply", a, a),
    "reciprocal": lambda a: op("FloatDivide", number(1.0), a),
    "sign": _sign,
    "fmin": _ignoring_nan("FloatMin"),
    "fmax": _ignoring_nan("FloatMax"),
    "isnan": lambda a: negation(_is_number(a)),
    "isinf": lambda a: op("FloatEqual", op("FloatAbs", a), number(math.inf)),
    "isfinite": lambda a: op("FloatLess", op("FloatAbs", a), number(math.inf)),
}
ON_LABELS = {name: _ON_INTEGERS[name] for name in ("equal", "not_equal")}
RULES = {"b": _ON_BOOLS, "i": _ON_INTEGERS, "u": _ON_INTEGERS, "f": _ON_FLOATS}
COMPOSED: dict[str, Callable[..., Any]] = {
    "divmod": lambda a, b: (np.floor_divide(a, b), np.remainder(a, b)),
    "heaviside": lambda a, at_0: np.where(a == 0, at_0, np.maximum(np.sign(a), 0.0)),
    "logaddexp": lambda a, b: np.where(
        a == b, a + math.log(2), np.maximum(a, b) + np.log1p(np.exp(-abs(a - b)))
    ),
    "expit": lambda a: 1 / (1 + np.exp(-1.0 * a)),
    "xlogy": lambda a, b: np.where(a == 0, 0.0, a * np.log(b)),
}
