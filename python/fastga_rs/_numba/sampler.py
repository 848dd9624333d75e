"""`Sampler` under numba. Rust makes every draw, and checks its arguments."""

from typing import Any

import numpy as np
from numba import types

from .._compiler.decorators import overload, overload_method
from .._primitives.sampler import Sampler
from .foreign import foreign
from .packed import require_match
from .values import (
    BitStringType,
    PackedType,
    SamplerType,
    as_floats,
    bit_string,
    is_missing,
    like,
    population,
    sampler,
)

_seeded = foreign("seeded", "i", "W")
_power_law = foreign("power_law", "Wfi", "i")
_flips = foreign("flips", "Wif", "I")
_positions = foreign("positions", "Wii", "I")
_below = foreign("below", "Wi", "i")
_extreme = foreign("extreme", "WFi", "i")
_best = foreign("best", "WFi", "I")
_bits = foreign("bits", "Wii", "W")
_bits_with = foreign("bits_with", "WiiF", "W")
_with_starts = foreign("with_starts", "iiW", "W")
_mutate = foreign("mutate", "WiWif", "W")
_mutate_rows = foreign("mutate_rows", "WiWiF", "W")
_crossover = foreign("crossover", "WiWWfi", "W")


@overload(Sampler)
def _new(seed: Any) -> Any:
    return lambda seed: sampler(0, _seeded(seed))


@overload_method(SamplerType, "power_law")
def _power_law_method(rng: Any, beta: Any, most: Any, size: Any = None) -> Any:
    def many(rng: Any, beta: Any, most: Any, size: Any = None) -> Any:
        numbers = np.empty(size, np.int64)
        for place in range(size):
            numbers[place] = _power_law(rng._array, beta, most)
        return numbers

    return (
        (lambda rng, beta, most, size=None: _power_law(rng._array, beta, most))
        if is_missing(size)
        else many
    )


@overload_method(SamplerType, "integers")
def _integers(rng: Any, n: Any, size: Any = None) -> Any:
    def many(rng: Any, n: Any, size: Any = None) -> Any:
        numbers = np.empty(size, np.int64)
        for place in range(size):
            numbers[place] = _below(rng._array, n)
        return numbers

    return (lambda rng, n, size=None: _below(rng._array, n)) if is_missing(size) else many


def _define_floats(name: Any) -> Any:
    draw = foreign(name, "W", "f")

    @overload_method(SamplerType, name)
    def floats(rng: Any, size: Any = None) -> Any:
        def many(rng: Any, size: Any = None) -> Any:
            numbers = np.empty(size)
            for place in range(size):
                numbers[place] = draw(rng._array)
            return numbers

        return (lambda rng, size=None: draw(rng._array)) if is_missing(size) else many


_define_floats("random")
_define_floats("normal")


@overload_method(SamplerType, "flips")
def _flips_method(rng: Any, n: Any, rate: Any) -> Any:
    return lambda rng, n, rate: _flips(rng._array, n, rate)


@overload_method(SamplerType, "positions")
def _positions_method(rng: Any, n: Any, k: Any) -> Any:
    return lambda rng, n, k: _positions(rng._array, n, k)


@overload_method(SamplerType, "argmax")
def _argmax(rng: Any, values: Any) -> Any:
    return lambda rng, values: _extreme(rng._array, as_floats(values), 1)


@overload_method(SamplerType, "argmin")
def _argmin(rng: Any, values: Any) -> Any:
    return lambda rng, values: _extreme(rng._array, as_floats(values), 0)


@overload_method(SamplerType, "best")
def _best_method(rng: Any, values: Any, k: Any) -> Any:
    return lambda rng, values, k: _best(rng._array, as_floats(values), k)


@overload_method(SamplerType, "bits")
def _bits_method(rng: Any, n: Any, size: Any = None, p: Any = None) -> Any:
    def bits(rng: Any, n: Any, size: Any = None, p: Any = None) -> Any:
        rows = 1 if size is None else size
        if p is None:
            words = _bits(rng._array, n, rows)
            return make(n, _with_starts(rng.n, n, words) if rng.n else words)
        if is_row and len(as_floats(p)) != n:
            raise ValueError("p must be one probability, or one for each bit")
        return make(n, _bits_with(rng._array, n, rows, as_floats(p)))

    make, is_row = bit_string if is_missing(size) else population, not isinstance(p, types.Number)
    return bits


@overload_method(SamplerType, "mutate")
def _mutate_method(rng: Any, x: Any, rate: Any, size: Any = None) -> Any:
    def at_one_rate(rng: Any, x: Any, rate: Any, size: Any = None) -> Any:
        return make(x.n, _mutate(rng._array, x.n, x._array, 1 if size is None else size, rate))

    def by_row(rng: Any, x: Any, rate: Any, size: Any = None) -> Any:
        if len(rate) != (len(x) if size is None else size):
            raise ValueError("give one rate, or one for each row")
        return make(
            x.n,
            _mutate_rows(rng._array, x.n, x._array, 1 if size is None else size, as_floats(rate)),
        )

    is_string = isinstance(x, BitStringType)
    make = bit_string if is_string and is_missing(size) else population
    if isinstance(x, PackedType) and (is_string or is_missing(size)):
        return (
            at_one_rate
            if isinstance(rate, types.Number)
            else by_row
            if make is population
            else None
        )


@overload_method(SamplerType, "crossover")
def _crossover_method(rng: Any, a: Any, b: Any, bias: Any = 0.5) -> Any:
    def crossover(rng: Any, a: Any, b: Any, bias: Any = 0.5) -> Any:
        require_match(a, b)
        return like(a, _crossover(rng._array, a.n, a._array, b._array, bias, 0))

    return crossover if a == b else None


@overload_method(SamplerType, "one_point_crossover")
def _one_point_crossover(rng: Any, a: Any, b: Any) -> Any:
    def crossover(rng: Any, a: Any, b: Any) -> Any:
        require_match(a, b)
        return like(a, _crossover(rng._array, a.n, a._array, b._array, 0.0, 1))

    return crossover if a == b else None
