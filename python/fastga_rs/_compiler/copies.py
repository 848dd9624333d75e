"""The copy of a point that a function under numba gets, since it may write to its argument."""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.np.arrayobj import populate_array

from .decorators import typed

# They take 32 KB. On vehicle routes with 100 cells, an allocation would be a tenth of a step.
_MOST_ON_STACK = 4096


@typed(numba.extending.intrinsic(prefer_literal=True))
def _empty_on_stack(_typing: Any, count: Any, dtype: Any) -> Any:
    """As `np.empty` with a constant length, for an array that does not outlive its caller."""
    kind = dtype.dtype[::1]

    def generate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        item, array = context.get_data_type(kind.dtype), context.make_array(kind)(context, builder)
        data = cgutils.alloca_once(builder, item, size=count.literal_value)
        length, size = map(cgutils.intp_t, (count.literal_value, context.get_abi_sizeof(item)))
        return populate_array(array, data, [length], [size], size, None)._getvalue()

    return kind(count, dtype), generate


@typed(numba.njit)
def _filled(array: Any, values: Any) -> Any:
    for place in range(len(array)):
        array[place] = values[place]
    return array


def names(cells: int) -> dict[str, Any]:
    """What `copy_of` refers to, for a point of so many cells."""
    return {"filled": _filled, "empty": _empty_on_stack if cells <= _MOST_ON_STACK else np.empty}


def copy_of(cells: str, count: int, kind: str) -> str:
    """An expression for a copy of so many `cells`, as bools, integers or floats."""
    dtype = {"b": "bool_", "i": "int64", "f": "float64"}[kind]
    values = f"{cells}.view(np.float64)" if kind == "f" else cells
    return f"filled(empty({count}, np.{dtype}), {values})"
