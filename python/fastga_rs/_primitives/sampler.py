"""The random parts of a search."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _backend
from .._base import checks
from .._base.types import Array, Backend, Seed
from .._config.seeds import resolve_seed, seed_key
from .bit_string import BitString
from .packed import Packed, as_packed, require_room
from .population import Population

if TYPE_CHECKING:
    from .._native import Sampler as NativeSampler

_X = TypeVar("_X", BitString, Population, Array)
# Covers the pickle, and the streams that it stands for.
_VERSION = 1
_MAX_STRENGTH = 2**32 - 1
_MAX_TRIALS = 2**40


class Sampler:
    """Seeded power laws, flips, bit strings, mutations and crossovers, for a loop of your own.

    A call for many numbers or rows gives what as many single calls would. A sampler pickles with
    its random state, and threads may share it.

    Args:
        seed, backend: As in `maximize`.

    Attributes:
        seed: The seed, also when none was given.
    """

    def __init__(self, seed: Seed = None, *, backend: Backend = None) -> None:
        self._start(resolve_seed(seed), backend, 0)

    def _start(self, seed: int, backend: Backend, used: int) -> None:
        self.seed, self._backend = seed, backend
        extension = _backend.native(backend)
        self._engine: NativeSampler = (
            extension.Sampler(seed_key(seed), used)
            if extension
            else _backend.twin().Sampler(seed_key(seed), used, Packed._of)
        )

    # Each method tests for the usual arguments first, since the full checks cost more than a draw.

    @overload
    def power_law(self, beta: float, most: int, size: None = None) -> int: ...
    @overload
    def power_law(self, beta: float, most: int, size: int) -> Array: ...
    def power_law(self, beta: float, most: int, size: int | None = None) -> int | Array:
        """A number k from 1 to `most`, with a probability in proportion to k^-beta.

        `beta` is above 1. With `size`, the result is an array of that many.
        """
        if type(beta) is not float or not 1.0 < beta < 1e308:
            beta = checks.above("beta", beta, 1)
        if type(most) is not int or not 1 <= most <= _MAX_STRENGTH:
            most = checks.whole("most", most, most=_MAX_STRENGTH)
        if size is None:
            return self._engine.power_law(beta, most)
        size = _size(size)
        checks.require_memory(f"size = {size}", 16 * size)
        return self._engine.power_laws(beta, most, size)

    def flips(self, n: int, rate: float) -> Array:
        """The sorted positions below `n` that flip, each independently with probability `rate`.

        It jumps from one to the next, so its time depends on their number and not on `n`.
        """
        if type(n) is not int or not 0 <= n <= _MAX_TRIALS:
            n = checks.whole("n", n, least=0, most=_MAX_TRIALS)
        if type(rate) is not float or not 0.0 <= rate <= 1.0:
            rate = _rate(rate)
        if n * rate > 1e6:
            checks.require_memory(f"flips({n}, {rate})", 16 * n * rate)
        return self._engine.flips(n, rate)

    @overload
    def bits(self, n: int, size: None = None) -> BitString: ...
    @overload
    def bits(self, n: int, size: int) -> Population: ...
    def bits(self, n: int, size: int | None = None) -> Any:
        """A uniform `BitString` of length `n`; with `size`, a `Population` of that many."""
        n = checks.whole("n", n, most=checks.MAX_SIZE)
        if size is not None:
            require_room(size := _size(size), n)
        return self._engine.bits(n, size)

    def mutate(self, x: _X, rate: ArrayLike) -> _X:
        """A copy in which each bit has flipped independently with probability `rate`.

        A `Population` takes one rate, or an array with one for each row. An array in gives an
        array out.
        """
        if not isinstance(x, Packed):
            return _like(x, self.mutate(as_packed("x", x), rate))
        if type(rate) is not float or not 0.0 <= rate <= 1.0:
            rate = _rate(rate) if x._ndim == 1 or np.isscalar(rate) else _rates(rate, len(x))
        child: _X = self._engine.mutate(x, rate)
        return child

    def crossover(self, a: _X, b: _X) -> _X:
        """Uniform crossover: each bit comes from `a` or from `b` with probability 1/2.

        It takes two `BitString`, or two `Population`, which it crosses row by row.
        """
        if not isinstance(a, Packed):
            return _like(a, self.crossover(as_packed("a", a), b))
        mate = as_packed("b", b)
        if a._ndim != mate._ndim:
            raise TypeError(
                "cross two BitStrings or two Populations; Population([x] * rows) repeats a string"
            )
        a._require_match(mate)
        child: _X = self._engine.crossover(a, mate)
        return child

    def __getstate__(self) -> tuple[Any, ...]:
        return _VERSION, self.seed, self._backend, self._engine.used

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if state[0] > _VERSION:
            raise ValueError("this Sampler was pickled by a later release; upgrade fastga_rs")
        self._start(*state[1:])

    def __repr__(self) -> str:
        return f"Sampler(seed={self.seed})"


def _like(array: Any, packed: Any) -> Array:
    return np.asarray(packed, np.asarray(array).dtype)


def _size(size: Any) -> int:
    return size if type(size) is int and 0 <= size < 2**40 else checks.whole("size", size, least=0)


def _rate(given: Any) -> float:
    rate = float(given) if type(given) is np.float64 else checks.real("rate", given)
    if not 0 <= rate <= 1:
        hint = "; for a strength α, pass α / n" if rate > 1 else ""
        raise ValueError(f"rate must be a probability from 0 to 1, got {rate}{hint}")
    return rate


def _rates(given: Any, rows: int) -> Array:
    rates = np.asarray(given)
    if rates.dtype.kind not in "iuf":
        raise TypeError(f"rate must be a number or an array of numbers, got {given!r:.60}")
    if rates.shape != (rows,):
        raise ValueError(f"give one rate, or one for each of the {rows} rows; got {rates.shape}")
    if rows:
        # Both find a NaN if there is one, and are much quicker than min and max.
        _rate(rates[rates.argmin()])
        _rate(rates[rates.argmax()])
    return np.asarray(rates, np.float64)
