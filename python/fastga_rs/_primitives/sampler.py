"""The random parts of a search."""

from __future__ import annotations

import ctypes
import functools
import math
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
    """Seeded numbers, positions, strings, mutations, crossovers and selections, for your own loop.

    A call for many numbers or rows gives what as many single calls would. A sampler pickles with
    its random state, threads may share it, and it works in a function under `numba.njit`.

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

        `beta` is at least 0. With `size`, the result is an array of that many.
        """
        if type(beta) is not float or not 0.0 <= beta < 1e308:
            beta = checks.real("beta", beta)
            if not 0 <= beta < math.inf:
                raise ValueError(f"beta must be finite and at least 0, got {beta}")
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

    def positions(self, n: int, k: int) -> Array:
        """Exactly `k` distinct positions below `n`, sorted. Every such set is equally likely."""
        if type(n) is not int or not 0 <= n <= _MAX_TRIALS:
            n = checks.whole("n", n, least=0, most=_MAX_TRIALS)
        if type(k) is not int or not 0 <= k <= min(n, 10**6):
            checks.require_memory(f"k = {k}", 48 * (k := checks.whole("k", k, least=0, most=n)))
        return self._engine.positions(n, k)

    def random(self, size: int | None = None) -> Any:
        """A uniform number from 0 to below 1; with `size`, an array of that many."""
        return self._engine.random() if size is None else self._engine.floats(False, _room(size))

    def normal(self, size: int | None = None) -> Any:
        """A standard normal number; with `size`, an array of that many."""
        return self._engine.normal() if size is None else self._engine.floats(True, _room(size))

    def integers(self, n: int, *, size: int | None = None) -> Any:
        """A uniform integer from 0 to `n` - 1; with `size`, an array of that many."""
        if type(n) is not int or not 0 < n < 2**63:
            n = checks.whole("n", n, most=2**63 - 1)
        return self._engine.below(n) if size is None else self._engine.integers(n, _room(size))

    def argmax(self, values: ArrayLike) -> int:
        """The place of the greatest value. Each of several is equally likely."""
        return self._engine.extreme(_values(values, 1), True)

    def argmin(self, values: ArrayLike) -> int:
        """The place of the least value. Each of several is equally likely."""
        return self._engine.extreme(_values(values, 1), False)

    def best(self, values: ArrayLike, k: int) -> Array:
        """The places of the `k` greatest values, best first. Equal ones come in a random order."""
        k = checks.whole("k", k, least=0)
        return self._engine.best(_values(values, k), k)

    @overload
    def bits(self, n: int, size: None = None, p: ArrayLike | None = None) -> BitString: ...
    @overload
    def bits(self, n: int, size: int, p: ArrayLike | None = None) -> Population: ...
    def bits(self, n: int, size: int | None = None, p: ArrayLike | None = None) -> Any:
        """A `BitString` of length `n`; with `size`, a `Population` of that many.

        Each bit is a one with probability 1/2, or else `p`, which may hold one for each position.
        """
        if type(n) is not int or not 0 < n <= checks.MAX_SIZE:
            n = checks.whole("n", n, most=checks.MAX_SIZE)
        if size is not None:
            require_room(size := _size(size), n)
        if p is not None:
            p = _rates("p", p, n, "positions") if np.ndim(p) else np.array([_rate(p, "p")])
        return self._engine.bits(n, size, p)

    @overload
    def mutate(self, x: _X, rate: ArrayLike, size: None = None) -> _X: ...
    @overload
    def mutate(self, x: BitString, rate: ArrayLike, size: int) -> Population: ...
    def mutate(self, x: Any, rate: ArrayLike, size: int | None = None) -> Any:
        """A copy in which each bit has flipped independently with probability `rate`.

        With `size`, a `BitString` gives a `Population` of that many offspring. Rows take one rate,
        or an array with one for each. An array in gives an array out.
        """
        if not isinstance(x, Packed):
            return _like(x, self.mutate(as_packed("x", x), rate, size))
        if size is not None:
            if x._ndim != 1:
                raise TypeError(
                    "size makes offspring of one BitString; index a Population to repeat rows"
                )
            require_room(size := _size(size), x.n)
        if type(rate) is not float or not 0.0 <= rate <= 1.0:
            is_one = (x._ndim == 1 and size is None) or np.isscalar(rate)
            rate = (
                _rate(rate)
                if is_one
                else _rates("rate", rate, len(x) if size is None else size, "rows")
            )
        return self._engine.mutate(x, rate, size)

    def crossover(self, a: _X, b: _X, bias: float = 0.5) -> _X:
        """Uniform crossover: each bit comes from `b` with probability `bias`, and else from `a`.

        It takes two `BitString`, or two `Population`, which it crosses row by row.
        """
        is_plain = type(bias) is float and 0.0 <= bias <= 1.0
        return self._crossed(a, b, bias if is_plain else _rate(bias, "bias"))

    def one_point_crossover(self, a: _X, b: _X) -> _X:
        """The bits of `a` before a uniform cut, and those of `b` after it; each gives some."""
        return self._crossed(a, b, None)

    def _crossed(self, a: _X, b: _X, bias: float | None) -> _X:
        if not isinstance(a, Packed):
            return _like(a, self._crossed(as_packed("a", a), b, bias))
        mate = as_packed("b", b)
        if a._ndim != mate._ndim:
            raise TypeError(
                "cross two BitStrings or two Populations; Population([x] * rows) repeats a string"
            )
        a._require_match(mate)
        child: _X = self._engine.crossover(a, mate, bias)
        return child

    @functools.cached_property
    def _state(self) -> Array:
        """The memory of the engine, which the array keeps alive. numba passes it on."""
        words: Any = (ctypes.c_uint64 * 3).from_address(self._engine.address)
        words.engine = self._engine
        return np.frombuffer(words, np.uint64)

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


def _room(size: Any) -> int:
    checks.require_memory(f"size = {size}", 16 * _size(size))
    return _size(size)


def _rate(given: Any, name: str = "rate") -> float:
    rate = float(given) if type(given) is np.float64 else checks.real(name, given)
    if not 0 <= rate <= 1:
        hint = "; for a strength α, pass α / n" if rate > 1 and name == "rate" else ""
        raise ValueError(f"{name} must be a probability from 0 to 1, got {rate}{hint}")
    return rate


def _rates(name: str, given: Any, count: int, things: str) -> Array:
    rates = np.asarray(given)
    if rates.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number or an array of numbers, got {given!r:.60}")
    if rates.shape != (count,):
        raise ValueError(
            f"give one {name}, or one for each of the {count} {things}; got {rates.shape}"
        )
    if count:
        # Both find a NaN if there is one, and are much quicker than min and max.
        _rate(rates[rates.argmin()], name)
        _rate(rates[rates.argmax()], name)
    return np.asarray(rates, np.float64)


def _values(given: Any, least: int) -> Array:
    values = np.asarray(given)
    if values.dtype.kind not in "biuf" or values.ndim != 1:
        raise TypeError(f"values must be a row of numbers, got {given!r:.60}")
    if len(values) < least:
        raise ValueError(f"there must be at least {least} values, got {len(values)}")
    floats = np.ascontiguousarray(values, np.float64)
    if len(floats) and math.isnan(floats[floats.argmax()]):
        raise ValueError("the values must not be NaN")
    return floats
