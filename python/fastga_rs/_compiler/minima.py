"""Recognises a minimum or a maximum over the rows that x chooses, which has a kernel."""

from typing import Any

import numpy as np

from .._base.types import Array
from .elementwise import cast
from .tape import current
from .traced import Traced, lift, varies, varying

# With fewer columns or rows, plain nodes are as quick as the kernel of minima.
_FEWEST_COLUMNS, _FEWEST_ROWS = 8, 3


def over_chosen_rows(ufunc: Any, array: Traced, axes: list[int], initial: Any) -> Any:
    """The kernel of minima, if the array is rows of a fixed matrix that x chooses."""
    fits = ufunc in (np.minimum, np.maximum) and array.ndim == 2 and len(axes) == 1
    if not fits or array.dtype.kind not in "if" or varies(initial):
        return None
    tape, rows = current(), array.T if axes[0] else array
    is_small = np.less(rows.data.shape, (_FEWEST_ROWS, _FEWEST_COLUMNS)).any()
    if is_small or not (found := _as_rows(rows)):
        return None
    selectors, matrix = found
    sign = 1 if ufunc is np.minimum else -1
    if np.isnan(matrix).any() or (matrix.dtype.kind == "i" and matrix.min() == -(2**63)):
        return None
    last = (sign * matrix).max(axis=0, keepdims=True)
    if initial is not None:
        last = np.full_like(last, sign * np.array(initial, array.dtype))
    matrix = np.vstack([sign * matrix, last])
    table = tape.table(np.concatenate([matrix.shape, tape.words(matrix).ravel()]))
    name = "FloatMinimum" if array.dtype.kind == "f" else "Minimum"
    minimum = tape.add_lists(name, len(selectors), selectors, 0, table[0])
    least = varying(
        tape.add("Column", minimum, np.arange(matrix.shape[1])), matrix.dtype, (rows.mask(1),)
    )
    return cast(least if sign == 1 else -least, array.dtype)


def _as_rows(rows: Traced) -> tuple[Array, Array] | None:
    """Entries that each hold the number of a row or -1, and the matrix."""
    tape, dtype, mask = current(), np.float64 if rows.dtype.kind == "f" else np.int64, rows.mask(0)
    numbers = np.arange(len(rows.data))
    if not rows.has_entries():
        if mask is None:
            return None
        return lift(np.where(mask, numbers, -1)).entries(), rows.data.astype(dtype)
    if mask is not None:
        return None
    # `np.where(x[:, None], matrix, far)`, where `far` is no nearer than any entry.
    if (wheres := tape.operands_if("Where", rows.ids)) is not None:
        halves, tests = tape.operands_if("Constant", wheres[1:]), wheres[0, :, :1]
        if halves is None or (wheres[0] != tests).any() or (wheres[2] != wheres[2, :1]).any():
            return None
        matrix, other = (halves[1] << 32 | halves[0]).view(dtype)
        chosen = np.where(varying(tests[:, 0], bool), numbers, len(numbers))
        return lift(chosen).entries(), np.vstack([matrix, other[:1]])
    if (gathers := tape.operands_if("Gather", rows.ids)) is None:
        return None
    shifts, starts, length, stride = gathers[0, :, 0], gathers[1, 0], gathers[2, 0, 0], 1
    if (
        (shifts != gathers[0].T).any()
        or (gathers[1] != starts).any()
        or (gathers[2] != length).any()
    ):
        return None
    if (products := tape.operands_if("Multiply", shifts)) is not None:
        if (halves := tape.operands_if("Constant", products[1])) is None or np.ptp(products[1]):
            return None
        shifts, stride = products[0], halves[0, 0]
    places = np.add.outer(np.arange(0, length, stride), starts)
    return shifts, tape.record().words[places].view(dtype)
