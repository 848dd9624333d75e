"""A mutation on its own, for numpy arrays."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _backend
from .._base import checks
from .._base.types import Array, Backend, Seed
from .._config.mutations import Mutation, PowerLaw, require_mutation
from .._config.seeds import resolve_seed
from .._config.spaces import Permutations, as_space
from .._config.spaces.bits import require_binary
from .._config.spaces.space import shaped

_PAPER = PowerLaw()


class Mutator:
    """Mutates one individual, or each row of a population. It pickles with its random state.

    Args:
        space: The number of bits, or `Permutations(n)`.
        mutation: By default the paper's `PowerLaw(1.5)`.
        seed, backend: As in `maximize`.

    Attributes:
        seed: The seed, also when none was given.
    """

    def __init__(
        self,
        space: int | Permutations,
        mutation: Mutation = _PAPER,
        seed: Seed = None,
        *,
        backend: Backend = None,
    ) -> None:
        self._space, self._mutation, self._backend = as_space(space), mutation, backend
        require_mutation(mutation)
        mutation._check(self._space)
        self.seed = resolve_seed(seed)
        self._engine = _backend.mutator(backend, self._space, mutation, self.seed)
        # Individual 0 of a run is its start, so children are numbered from 1.
        self._next = 1
        self._lock = threading.Lock()

    def __call__(self, parents: ArrayLike, inplace: bool = False) -> Array:
        """Returns the children, in the shape and type of `parents`: bools or integers.

        With `inplace` it changes `parents` itself, and returns it.
        """
        return self._mutate(parents, inplace, None)

    def _mutate(self, parents: ArrayLike, inplace: bool, first: int | None) -> Array:
        array = shaped("parents", parents, self._space.n, batch=True)
        if array.dtype.kind == "f":
            raise TypeError(f"parents must hold bools or integers, got {array.dtype}; use astype")
        if not checks.flag("inplace", inplace):
            array = array.copy(order="K")
        elif not isinstance(parents, np.ndarray):
            raise TypeError(f"inplace=True needs a numpy array, got {type(parents).__name__}")
        elif not array.flags.writeable or (array.size > 1 and 0 in np.squeeze(array).strides):
            raise ValueError("parents is read-only or broadcast; copy it, or drop inplace=True")
        rows = np.atleast_2d(array)
        if self._space._is_bits:
            require_binary("parents", rows)
            self._mutate_rows(_lowest_bytes(rows), first)
        else:
            items = self._space._convert("parents", rows, batch=True).copy()
            self._mutate_rows(items, first)
            rows[...] = items
        return array

    def _mutate_rows(self, rows: Array, first: int | None) -> None:
        with self._lock:
            if len(rows):
                self._engine.mutate(rows, self._next if first is None else first)
            self._next += len(rows)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._space._as_argument(), self._mutation, self.seed, self._backend, self._next

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        space, mutation, seed, backend, number = state
        Mutator.__init__(self, space, mutation, seed, backend=backend)
        self._next = number

    def __repr__(self) -> str:
        return f"Mutator({self._space._as_argument()}, {self._mutation!r}, seed={self.seed})"


def _lowest_bytes(rows: Array) -> Array:
    """A view of the byte of each element that holds its 0 or 1."""
    lowest = -1 if rows.dtype.str.startswith(">") else 0
    return rows[..., np.newaxis].view(np.uint8)[..., lowest]
