"""The functions of src/bindings/c_interface.rs, for code under numba."""

import ctypes
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.runtime import _nrt_python
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from .. import _backend
from .._compiler.freezing import generated

_extension: Any = _backend.if_present()
_runtime = ctypes.CFUNCTYPE(ctypes.c_void_p)(_nrt_python.c_helpers["get_api"])()
# By name, so that numba may keep a user's function in its cache.
for _name, _address in _extension.c_interface(_runtime):
    binding.add_symbol(f"fastga_rs_{_name}", _address)

WORDS = types.uint64[::1]
# A capital stands for an array.
_TYPES = {
    "i": types.int64,
    "f": types.float64,
    "I": types.int64[::1],
    "F": types.float64[::1],
    "W": WORDS,
}
_WORD, _POINTER = ir.IntType(64), ir.IntType(8).as_pointer()


class Failure(Exception):
    """numba makes this when it hands over to Python, and so raises what Rust has kept."""

    def __new__(cls) -> Any:
        _extension.raise_failure()


def _fits(given: Any, wanted: Any) -> bool:
    if isinstance(wanted, types.Array):
        return isinstance(given, types.Array) and (given.dtype, given.ndim, given.layout) == (
            wanted.dtype,
            1,
            "C",
        )
    return isinstance(
        given, (types.Integer, types.Boolean) + (types.Float,) * (wanted == types.float64)
    )


def _argument(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    if not isinstance(wanted, types.Array):
        return context.cast(builder, value, given, wanted)
    array = context.make_array(given)(context, builder, value)
    lent = cgutils.make_anonymous_struct(
        builder, [builder.bitcast(array.data, _POINTER), array.nitems]
    )
    return builder.bitcast(cgutils.alloca_once_value(builder, lent), _POINTER)


def _result(context: Any, builder: Any, out: Any, kind: Any) -> Any:
    if not isinstance(kind, types.Array):
        return builder.load(builder.bitcast(out, context.get_value_type(kind).as_pointer()))
    owner, data, length = (
        builder.load(cgutils.gep_inbounds(builder, out, 0, own)) for own in range(3)
    )
    array, eight = context.make_array(kind)(context, builder), _WORD(8)
    data, owner = builder.bitcast(data, array.data.type), builder.bitcast(owner, array.meminfo.type)
    populate_array(array, data=data, shape=[length], strides=[eight], itemsize=eight, meminfo=owner)
    return array._getvalue()


def lowering(name: str, arguments: str, result: str) -> Any:
    """A letter of `_TYPES` stands for each argument, and one for the result."""
    wanted, kind = [_TYPES[own] for own in arguments], _TYPES[result]

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        out = cgutils.alloca_once(builder, ir.LiteralStructType([_POINTER, _POINTER, _WORD]))
        passed = [
            out,
            *(
                _argument(context, builder, *own)
                for own in zip(values, signature.args, wanted, strict=True)
            ),
        ]
        form = ir.FunctionType(ir.IntType(8), [own.type for own in passed])
        is_fine = builder.call(
            cgutils.get_or_insert_function(builder.module, form, f"fastga_rs_{name}"), passed
        )
        with builder.if_then(cgutils.is_null(builder, is_fine), likely=False):
            context.call_conv.return_user_exc(builder, Failure, ())
        return _result(context, builder, out, kind)

    return lower


def foreign(name: str, arguments: str, result: str) -> Any:
    """As a function that compiled code can call."""
    wanted, kind = [_TYPES[own] for own in arguments], _TYPES[result]
    lower = lowering(name, arguments, result)

    def typed(*given: Any) -> Any:
        return (kind(*given), lower) if all(map(_fits, given, wanted)) else None

    names = ", ".join(f"given{place}" for place in range(len(wanted)))
    return intrinsic(
        generated(f"def function(context, {names}): return typed({names})", typed=typed)
    )
