"""Numbers between bounds."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks
from ..._base.types import Array
from .space import as_numbers
from .variables import Kind, Size, Variables


class Range(Variables):
    _low: Array
    _high: Array

    _log = False
    # With a step, a cell counts the steps from the lower bound.
    _step: Any = None

    def _set_bounds(self, kind: Kind, low: Array, high: Array, n: Size) -> None:
        shapes = [bound.shape for bound in (low, high) if bound.ndim]
        length = self._length(max(shapes, key=len) if shapes and n is None else n)
        shape = self._shape or (length,)
        fits = (
            own == shape[-len(own) :]
            or (len(own) > 1 and own == (shape[0],) + (1,) * len(shape[1:]))
            for own in shapes
        )
        if not all(fits):
            raise ValueError(
                "low and high must each be one number, or have one for each of the n variables; "
                f"got the shapes {low.shape} and {high.shape}, and n = {n}"
            )
        if (low > high).any():
            raise ValueError(f"low must be at most high, got {low} and {high}")
        if self._log and (low <= 0).any():
            raise ValueError(f"with log=True, low must be above 0, got {low}")
        self._given_bounds = low, high
        self._low, self._high = (np.broadcast_to(own, shape).flatten() for own in (low, high))
        bounds = [self._low.view(np.int64), self._high.view(np.int64)]
        if self._step is not None:
            kind, bounds = Kind.INTEGER, [np.zeros(length, np.int64), self._count_steps()]
            self._is_array = False
        self._define(np.column_stack([np.full(length, kind), np.ones(length, np.int64), *bounds]))

    def _count_steps(self) -> Array:
        if self._log:
            raise ValueError("step does not combine with log=True; list the values in Choices")
        if self._low.dtype.kind == "i":
            counts: Array = (self._high - self._low) // self._step
            return counts
        if self._step < 1e-12 * np.abs([self._low, self._high]).max():
            raise ValueError(f"step={self._step} is too fine for these bounds; leave it out")
        # In floats, 0.3 / 0.1 is just below 3.
        ratios = (self._high - self._low) / self._step
        return np.array(np.floor(ratios * (1 + 1e-15) + 1e-9), np.int64)

    @functools.cached_property
    def _decimals(self) -> int:
        """Those that the step and the lower bounds are written with, or 0 if nothing is rounded."""
        import decimal

        numbers = {self._step, *self._low.tolist()}
        most = max(-int(decimal.Decimal(repr(own)).as_tuple().exponent) for own in numbers)
        return most if self._low.dtype.kind == "f" and 0 < most < 13 and self._step < 1e15 else 0

    def _on_steps(self, low: Array, high: Array, cells: Array) -> Array:
        values: Array = low + self._step * cells
        return np.minimum(values.round(self._decimals) if self._decimals else values, high)

    def _present(self, cells: Array) -> Any:
        if self._step is None:
            return self._unshaped(cells.view(self._low.dtype))
        return self._unshaped(self._on_steps(self._low, self._high, cells))

    def _option_numbers(self) -> Array | None:
        if self._step is None:
            return None
        if self._given_bounds[0].ndim or (most := self._domains[:, 3].max()) > 10**7:
            raise TypeError(
                "a compiled function takes a step only with one lower bound and at most ten "
                "million values; count the steps with Integers, and scale them in the function"
            )
        return self._on_steps(self._low[:1], self._high.max(), np.arange(most + 1))

    def _arguments(self) -> dict[str, Any]:
        low, high = (bound.tolist() for bound in self._given_bounds)
        # Only those that are used, so that an earlier release reads the others.
        extras = {"log": self._log, "step": self._step}
        return {"low": low, "high": high, "n": self._size} | {k: v for k, v in extras.items() if v}

    def _cells(self, name: str, values: Array) -> Array:
        if len(outside := np.argwhere(~((self._low <= values) & (values <= self._high)))):
            place = tuple(outside[0])
            low, high = self._low[place[-1]], self._high[place[-1]]
            raise ValueError(f"{name} must be from {low} to {high}, but holds {values[place]}")
        if self._step is None:
            return values.view(np.int64)
        is_whole = values.dtype.kind == "i"
        cells: Array = (
            (values - self._low + (0 if is_whole else self._step / 2)) // self._step
        ).astype(np.int64)
        errors = np.abs(self._low + self._step * cells - values)
        if len(
            wrong := values[
                (errors > (0 if is_whole else 1e-3 * self._step)) | (cells > self._domains[:, 3])
            ]
        ):
            raise ValueError(
                f"{name} must lie on the steps of {self._step} from low, but holds {wrong[0]}"
            )
        return cells


class Integers(Range):
    """Whole numbers from `low` to `high`, both included. A function on them gets an int64 array.

    The bounds may be arrays, with one for each variable. With plain bounds and no `n`, it is one
    variable, and the function gets an int. A step has any length up to the range, and each doubling
    of the length is equally likely. `n` may be a shape. With `step`, the values are `low`,
    `low + step` and so on. With `log`, starts and steps are even in the logarithm.
    """

    _name = "integers"

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        n: Size = None,
        *,
        step: int | None = None,
        log: bool = False,
    ) -> None:
        self._log = checks.flag("log", log)
        self._step = None if step is None else checks.whole("step", step, most=2**62)
        kind = Kind.LOG_INTEGER if log else Kind.INTEGER
        self._set_bounds(kind, _whole("low", low), _whole("high", high), n)
        self._presents_as_is = self._is_array

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        return self._cells(name, self._shaped(name, _whole(name, x), batch))


def _whole(name: str, x: Any) -> Array:
    array = as_numbers(name, x)
    if array.dtype.kind == "f" and len(wrong := array[array != np.floor(array)]):
        raise ValueError(f"{name} must hold whole numbers, got {wrong[0]}; for others use Reals")
    if array.size and not -(2**61) <= array.min().item() <= array.max().item() <= 2**61:
        raise ValueError(f"{name} must lie within ±2^61")
    return array.astype(np.int64)


class Reals(Range):
    """Real numbers from `low` to `high`. A function on them gets a float64 array.

    The bounds may be arrays, with one for each variable. With plain bounds and no `n`, it is one
    variable, and the function gets a float. With `log`, starts and steps are even in the logarithm.
    Steps come in all scales, from the whole range down to its last digit. `n` may be a shape.
    With `step`, the values are `low`, `low + step` and so on.
    """

    _name = "reals"

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        n: Size = None,
        *,
        step: float | None = None,
        log: bool = False,
    ) -> None:
        self._log = checks.flag("log", log)
        self._step = None if step is None else checks.above("step", step, 0)
        self._cell_kind = "f" if step is None else "i"
        low, high = (
            as_numbers(*pair).astype(np.float64) for pair in (("low", low), ("high", high))
        )
        if not all((np.abs(bound) < 1e307).all() for bound in (low, high)):
            raise ValueError(f"low and high must be finite and within ±1e307, got {low} and {high}")
        self._set_bounds(Kind.LOG_REAL if log else Kind.REAL, low, high, n)
        if log and ((low < high) & (high / 2 < low / 2 * (1 + 1e-9))).any():
            raise ValueError("low and high are too close for log=True; leave that out")

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"log": self._log}

    def _convert(self, name: str, x: Any, batch: bool = False) -> Array:
        values = self._shaped(name, as_numbers(name, x), batch).astype(np.float64, order="C")
        return self._cells(name, values)
