"""The types that numba has for our objects. Each is a number and an array."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.imputils import lower_constant
from numba.extending import (
    NativeValue,
    box,
    intrinsic,
    make_attribute_wrapper,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from .._compiler.decorators import overload, typed
from .._primitives.bit_string import BitString
from .._primitives.population import Population
from .._primitives.sampler import Sampler
from .foreign import WORDS

# Compiled code holds the addresses of the samplers that it has taken as constants.
_kept: list[Any] = []


class _Type(types.Type):  # type: ignore[misc]
    array = WORDS

    def __init__(self) -> None:
        super().__init__(type(self).__name__.removesuffix("Type"))

    def __init_subclass__(cls) -> None:
        register_model(cls)(_Model)
        make_attribute_wrapper(cls, "n", "n")
        make_attribute_wrapper(cls, "array", "_array")


class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("n", types.int64), ("array", kind.array)])


class PackedType(_Type):
    """The array holds the words of one row after the other. Nothing ever writes to them."""


class BitStringType(PackedType):
    python = BitString


class PopulationType(PackedType):
    python = Population


class SamplerType(_Type):
    """The array is its state in Rust. The number is the address of a run that has `x0`, or 0."""


class ParentType(_Type):
    """The array starts with its fitness."""

    array = types.float64[::1]


class RunType(_Type):
    """It has its address in place of an array."""

    array = types.int64


class FrontRunType(RunType):
    """That of a script with several objectives."""


def _made(context: Any, builder: Any, kind: Any, n: Any, array: Any) -> Any:
    own = cgutils.create_struct_proxy(kind)(context, builder)
    own.n, own.array = n, array
    return own._getvalue()


def maker(kind: Any) -> Any:
    """What makes a value of this type from its number and its array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.nrt.incref(builder, kind.array, values[1])
        return _made(context, builder, kind, *values)

    return intrinsic(lambda context, n, array: (kind(types.int64, kind.array), lower))


bit_string, population, sampler, parent, run, front_run = (
    maker(own())
    for own in (BitStringType, PopulationType, SamplerType, ParentType, RunType, FrontRunType)
)


def like(x: Any, words: Any) -> Any:
    """A value of the type and the length of `x`."""


@overload(like)
def _like(x: Any, words: Any) -> Any:
    make = bit_string if isinstance(x, BitStringType) else population
    return lambda x, words: make(x.n, words)


typeof_impl.register(BitString)(lambda value, context: BitStringType())
typeof_impl.register(Population)(lambda value, context: PopulationType())


@typed(typeof_impl.register(Sampler))
def _type_of_sampler(value: Sampler, context: Any) -> Any:
    if not hasattr(value._engine, "address"):
        raise TypingError(
            "a Sampler with backend='python' does not work under numba; leave that out"
        )
    return SamplerType()


def _parts(value: Any) -> tuple[int, Any]:
    return (0, value._state) if isinstance(value, Sampler) else (value.n, value._words())


@typed(unbox(PackedType))
@typed(unbox(SamplerType))
def _unbox(kind: Any, value: Any, c: Any) -> Any:
    api, both = c.pyapi, types.Tuple([types.int64, WORDS])
    function = api.unserialize(api.serialize_object(_parts))
    parts = api.call_function_objargs(function, [value])
    api.decref(function)
    result = cgutils.alloca_once_value(c.builder, c.context.get_constant_null(kind))
    with c.builder.if_then(cgutils.is_not_null(c.builder, parts)):
        own = cgutils.unpack_tuple(c.builder, c.unbox(both, parts).value)
        c.builder.store(_made(c.context, c.builder, kind, *own), result)
        api.decref(parts)
    return NativeValue(c.builder.load(result), is_error=api.c_api_error())


@typed(box(PackedType))
def _box(kind: Any, value: Any, c: Any) -> Any:
    api, own = c.pyapi, cgutils.create_struct_proxy(kind)(c.context, c.builder, value)
    given = [
        api.unserialize(api.serialize_object(kind.python)),
        c.box(types.int64, own.n),
        c.box(WORDS, own.array),
    ]
    made = api.call_method(given[0], "_from_words", given[1:])
    for part in given:
        api.decref(part)
    return made


@typed(lower_constant(PackedType))
@typed(lower_constant(SamplerType))
def _constant(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    n, words = _parts(value)
    _kept.append(words)
    address = context.add_dynamic_addr(builder, words.ctypes.data, info=kind.name)
    return _on_memory(
        context, builder, kind, context.get_constant(types.int64, n), address, len(words)
    )


def _on_memory(context: Any, builder: Any, kind: Any, n: Any, address: Any, count: int) -> Any:
    array = context.make_array(WORDS)(context, builder)
    data = builder.inttoptr(
        builder.ptrtoint(address, cgutils.intp_t) if cgutils.is_pointer(address.type) else address,
        array.data.type,
    )
    length, eight = (context.get_constant(types.intp, own) for own in (count, 8))
    context.populate_array(
        array, data=data, shape=[length], strides=[eight], itemsize=eight, meminfo=None
    )
    return _made(context, builder, kind, n, array._getvalue())


def _lent_sampler(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _on_memory(context, builder, SamplerType(), values[0], values[1], 3)


# For the state at an address. It has no owner, so numba need not count references to it.
lent_sampler = intrinsic(
    lambda context, run, address: (SamplerType()(types.int64, types.int64), _lent_sampler)
)


def is_missing(given: Any) -> bool:
    """For the type of an argument whose default is None."""
    return given is None or isinstance(given, types.NoneType | types.Omitted)


def as_floats(given: Any) -> Any:
    """A number, a list or an array as contiguous floats."""


@overload(as_floats)
def _as_floats(given: Any) -> Any:
    if isinstance(given, types.Number):
        return lambda given: np.full(1, np.float64(given))
    if not isinstance(given, types.Array):
        return lambda given: as_floats(np.array([np.float64(own) for own in given]))
    if given.ndim == 1:
        is_plain = given.dtype == types.float64 and given.layout == "C"
        return (lambda given: given) if is_plain else lambda given: given.astype(np.float64)
    return None


def as_places(given: Any, length: int) -> Any:
    """An integer, several, or a mask, as contiguous int64. They may be negative or out of range."""


@overload(as_places)
def _as_places(given: Any, length: Any) -> Any:
    def of_mask(given: Any, length: Any) -> Any:
        if len(given) != length:
            raise IndexError("a mask must have the length of what it selects from")
        return np.flatnonzero(given)

    if isinstance(given, types.Integer):
        return lambda given, length: np.full(1, np.int64(given))
    if not isinstance(given, types.Array):
        return lambda given, length: as_places(np.array([own for own in given]), length)  # noqa: C416
    if given.ndim != 1 or not isinstance(given.dtype, types.Integer | types.Boolean):
        return None
    if given.dtype == types.int64 and given.layout == "C":
        return lambda given, length: given
    return of_mask if given.dtype == types.boolean else lambda given, length: given.astype(np.int64)
