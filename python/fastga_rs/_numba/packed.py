"""`BitString` and `Population` under numba. Each method does what it does in Python."""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable

from .._compiler.decorators import overload, overload_attribute, overload_method, typed
from .._primitives.bit_string import BitString
from .._primitives.population import Population
from .foreign import foreign
from .values import (
    BitStringType,
    PackedType,
    PopulationType,
    as_places,
    bit_string,
    like,
    population,
)

_copied = foreign("copied", "W", "W")
_ONE = np.uint64(1)


def _count_ones_of_word(context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, values: builder.ctpop(
        values[0]
    )


_ones = intrinsic(_count_ones_of_word)


@typed(register_jitable)
def stride(x: Any) -> Any:
    return (x.n + 63) >> 6


@typed(register_jitable)
def _bit(words: Any, place: Any) -> Any:
    return words[np.uint64(place) >> np.uint64(6)] >> np.uint64(place & 63) & _ONE != 0


@typed(register_jitable)
def _inside(index: Any, length: Any) -> Any:
    if not -length <= index < length:
        raise IndexError("an index or a position is outside the length")
    return np.int64(index) + (length if index < 0 else 0)


@typed(register_jitable)
def require_match(a: Any, b: Any) -> Any:
    if a.n != b.n:
        raise ValueError("the lengths must be equal")


@typed(register_jitable)
def _packed(rows: Any) -> Any:
    count, n = rows.shape
    if n == 0:
        raise ValueError("a string must have at least one bit")
    words = np.zeros((count, (n + 63) >> 6), np.uint64)
    for row in range(count):
        for place in range(n):
            if rows[row, place] != 0 and rows[row, place] != 1:
                raise ValueError("bits must hold only 0 and 1")
            words[row, place >> 6] |= np.uint64(rows[row, place]) << np.uint64(place & 63)
    return words.reshape(-1)


@overload(BitString)
def _new_bit_string(bits: Any) -> Any:
    return lambda bits: bit_string(len(bits), _packed(np.asarray(bits)[np.newaxis]))


@overload(Population)
def _new_population(rows: Any) -> Any:
    def of_strings(rows: Any) -> Any:
        words = np.empty((len(rows), stride(rows[0])), np.uint64)
        for place, x in enumerate(rows):
            require_match(x, rows[0])
            words[place] = x._array
        return population(rows[0].n, words.reshape(-1))

    return (
        (lambda rows: population(rows.shape[1], _packed(rows)))
        if isinstance(rows, types.Array)
        else of_strings
    )


@overload(len)
def _length(x: Any) -> Any:
    if isinstance(x, PackedType):
        return (
            (lambda x: x.n)
            if isinstance(x, BitStringType)
            else lambda x: len(x._array) // stride(x)
        )


@overload_attribute(PackedType, "shape")
def _shape(x: Any) -> Any:
    return (lambda x: (x.n,)) if isinstance(x, BitStringType) else lambda x: (len(x), x.n)


@overload(operator.getitem)
def _item(x: Any, index: Any) -> Any:
    def row(x: Any, index: Any) -> Any:
        start = _inside(index, len(x)) * stride(x)
        return bit_string(x.n, x._array[start : start + stride(x)])

    def rows(x: Any, index: Any) -> Any:
        places, width, count = as_places(index, len(x)), stride(x), len(x)
        words = np.empty(len(places) * width, np.uint64)
        for place, own in enumerate(places):
            start = _inside(own, count) * width
            for word in range(width):
                words[place * width + word] = x._array[start + word]
        return population(x.n, words)

    if isinstance(x, BitStringType) and isinstance(index, types.Integer):
        return lambda x, index: _bit(x._array, _inside(index, x.n))
    if isinstance(x, PopulationType) and isinstance(index, types.SliceType):
        return lambda x, index: x[np.arange(len(x))[index]]
    if isinstance(x, PopulationType) and not isinstance(index, types.BaseTuple):
        return row if isinstance(index, types.Integer) else rows


@overload_method(PackedType, "count_ones")
def _count_ones(x: Any) -> Any:
    def of_string(x: Any) -> Any:
        total = 0
        for word in x._array:
            total += _ones(word)
        return total

    return (
        of_string
        if isinstance(x, BitStringType)
        else lambda x: np.array([x[own].count_ones() for own in range(len(x))])
    )


@overload_method(PackedType, "distance")
def _distance(x: Any, other: Any) -> Any:
    return lambda x, other: (x ^ other).count_ones()


@overload_method(PackedType, "to_numpy")
def _to_numpy(x: Any, dtype: Any = np.bool_) -> Any:
    def unpacked(x: Any, dtype: Any = np.bool_) -> Any:
        rows = np.empty((len(x._array) // stride(x), x.n), dtype)
        for row in range(len(rows)):
            for place in range(x.n):
                rows[row, place] = _bit(x._array, 64 * stride(x) * row + place)
        return rows.reshape(x.shape)

    return unpacked


@overload_method(BitStringType, "flipped")
def _flipped(x: Any, positions: Any) -> Any:
    def flipped(x: Any, positions: Any) -> Any:
        words = _copied(x._array)
        for own in as_places(positions, x.n):
            place = _inside(own, x.n)
            mask = _ONE << np.uint64(place & 63)
            words[place >> 6] = words[place >> 6] & ~mask | ~x._array[place >> 6] & mask
        return bit_string(x.n, words)

    return flipped


@overload_method(PopulationType, "replaced")
def _replaced(people: Any, index: Any, x: Any) -> Any:
    def replaced(people: Any, index: Any, x: Any) -> Any:
        require_match(people, x)
        words, start = _copied(people._array), _inside(index, len(people)) * stride(x)
        for word in range(stride(x)):
            words[start + word] = x._array[word]
        return population(x.n, words)

    return replaced if isinstance(x, BitStringType) else None


@overload_method(PopulationType, "column_sums")
def _column_sums(people: Any) -> Any:
    def column_sums(people: Any) -> Any:
        sums = np.zeros(people.n, np.int64)
        for row in range(len(people)):
            words = people[row]._array
            for place in range(people.n):
                sums[place] += _bit(words, place)
        return sums

    return column_sums


def _define_bitwise(function: Any) -> Any:
    @overload(function)
    def bitwise(a: Any, b: Any) -> Any:
        def combined(a: Any, b: Any) -> Any:
            require_match(a, b)
            if are_rows and len(a) != len(b):
                raise ValueError("the populations must have equally many rows")
            words, others = _copied(a._array), b._array
            for start in range(0, len(words), max(len(others), 1)):
                for word in range(len(others)):
                    words[start + word] = function(words[start + word], others[word])
            return like(a, words)

        if isinstance(a, PackedType) and isinstance(b, PackedType):
            are_rows = isinstance(b, PopulationType)
            return (
                (lambda a, b: function(b, a))
                if are_rows and isinstance(a, BitStringType)
                else combined
            )


for _function in (
    operator.xor,
    operator.and_,
    operator.or_,
    operator.ixor,
    operator.iand,
    operator.ior,
):
    _define_bitwise(_function)


@overload(operator.invert)
def _invert(x: Any) -> Any:
    def inverted(x: Any) -> Any:
        words = ~x._array
        words[stride(x) - 1 :: stride(x)] &= ~np.uint64(0) >> np.uint64(-x.n & 63)
        return like(x, words)

    return inverted if isinstance(x, PackedType) else None


@overload(operator.eq)
def _equal(a: Any, b: Any) -> Any:
    if isinstance(a, PackedType) and a == b:
        return lambda a, b: a.n == b.n and np.array_equal(a._array, b._array)


@overload(operator.ne)
def _unequal(a: Any, b: Any) -> Any:
    if isinstance(a, PackedType) and a == b:
        return lambda a, b: not a == b  # noqa: SIM201


@overload(operator.add)
@overload(operator.iadd)
def _join(a: Any, b: Any) -> Any:
    def joined(a: Any, b: Any) -> Any:
        require_match(a, b)
        return population(a.n, np.concatenate((a._array, b._array)))

    return joined if isinstance(a, PopulationType) and a == b else None
