"""A mutation on its own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _backend
from .._base import checks
from .._base.types import Array, Backend, Seed
from .._config.mutations import Mutation, PowerLaw, require_mutation
from .._config.seeds import resolve_seed, seed_key
from .._config.spaces import SpaceLike, as_space
from .._config.spaces.space import shaped
from .bit_string import BitString
from .population import Population

if TYPE_CHECKING:
    from .._native import Mutator as NativeMutator


class Mutator:
    """Mutates one individual, or each row of a population. It pickles with its random state.

    Args:
        space: The number of bits, or any other space of `maximize`.
        mutation: By default the paper's `PowerLaw(1.5)`.
        seed, backend: As in `maximize`.

    Attributes:
        seed: The seed, also when none was given.
    """

    def __init__(
        self,
        space: SpaceLike,
        mutation: Mutation = PowerLaw(),
        seed: Seed = None,
        *,
        backend: Backend = None,
    ) -> None:
        # Individual 0 of a run is its start, so children are numbered from 1.
        self.__setstate__((space, mutation, resolve_seed(seed), backend, 1))

    @overload
    def __call__(self, parents: Population, inplace: bool = False) -> Population: ...
    @overload
    def __call__(self, parents: Any, inplace: bool = False) -> Any: ...
    def __call__(self, parents: Any, inplace: bool = False) -> Any:
        """Returns the children, in the shape and type of `parents`.

        That is a `Population`, or an array of bools or integers. With `inplace` it changes an
        array itself, and returns it. A `BitString` counts as an array of bools; for a packed
        child, use `x.flipped(mutator.flips())`.
        """
        # The extension checks a plain array itself, which is much quicker.
        if self._is_direct:
            if inplace is False and (children := self._engine.mutated(parents)) is not None:
                return children
            if inplace is True and self._engine.mutate(parents, None):
                return parents
        if isinstance(parents, Population) and inplace is False:
            self._require_bits(parents.n)
            return self._engine.children(parents)
        if self._space._genome == "variables":
            return self._mutate_variables(parents, inplace)
        return self._mutate(parents, inplace, None)

    def flips(self, parent: ArrayLike | None = None) -> Array:
        """The sorted positions that the next child would flip, without making that child.

        Only a mutation whose rate depends on the parent needs `parent`.
        """
        if parent is not None:
            parent = parent if isinstance(parent, BitString) else BitString(parent)
            self._require_bits(parent.n)
        elif not self._space._is_bits:
            self._require_bits(self._space.n)
        elif self._mutation._reads_parent:
            raise TypeError(f"the rate of {self._mutation!r} depends on the parent; pass it")
        return self._engine.flips(parent)

    def _require_bits(self, n: int) -> None:
        if not self._space._is_bits:
            raise TypeError(f"this Mutator is for {self._space!r}, not for bits; pass it an array")
        if n != self._space.n:
            raise ValueError(f"parents must have length {self._space.n}, got {n}")

    def _mutate_variables(self, parents: Any, inplace: bool) -> Any:
        cells = np.array(self._space._convert("parents", parents, batch=True), order="C")
        own = np.asarray(self._space._present(cells.reshape(-1, self._space.n)[:1])).dtype
        keeps_type = isinstance(parents, np.ndarray) and np.can_cast(own, parents.dtype)
        if checks.flag("inplace", inplace) and not (keeps_type and parents.flags.writeable):
            raise TypeError(f"inplace=True needs a numpy array of {own} that can be written")
        self._engine.mutate(cells, None)
        children = self._space._present(cells)
        if inplace:
            parents[...] = children
            return parents
        return np.asarray(children, parents.dtype) if keeps_type else children

    def _mutate(self, parents: ArrayLike, inplace: bool, first: int | None) -> Array:
        """Takes any array. The children are the individuals from `first` on, or the next ones."""
        array = shaped("parents", parents, self._space.n, batch=True)
        if array.dtype.kind == "f":
            raise TypeError(f"parents must hold bools or integers, got {array.dtype}; use astype")
        if not checks.flag("inplace", inplace):
            array = array.copy(order="K")
        elif not isinstance(parents, np.ndarray):
            raise TypeError(f"inplace=True needs a numpy array, got {type(parents).__name__}")
        elif not array.flags.writeable or (array.size > 1 and 0 in np.squeeze(array).strides):
            raise ValueError("parents is read-only or broadcast; copy it, or drop inplace=True")
        rows = np.array(self._space._convert("parents", array, batch=True), order="C")
        self._engine.mutate(rows, first)
        array[...] = rows
        return array

    def __getstate__(self) -> tuple[Any, ...]:
        space = self._space._as_argument()
        return space, self._mutation, self.seed, self._backend, self._engine.next

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        space, self._mutation, self.seed, self._backend, number = state
        self._space = as_space(space)
        require_mutation(self._mutation)
        self._mutation._check(self._space)
        extension = _backend.native(self._backend)
        # Whether the extension may be handed the user's own arrays.
        self._is_direct = extension is not None and self._space._presents_as_is
        self._engine: NativeMutator = (extension or _backend.twin()).Mutator(
            self._space, self._mutation, seed_key(self.seed), number
        )

    def __repr__(self) -> str:
        return f"Mutator({self._space._as_argument()}, {self._mutation!r}, seed={self.seed})"
