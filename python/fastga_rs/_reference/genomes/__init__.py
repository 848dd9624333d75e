"""The points of each space, and the edits to them."""

from collections.abc import Sequence
from typing import Protocol

from ..._base.types import Array
from ..rng import Rng
from . import bits, permutations


class Genome(Protocol):
    """What the module of a space defines."""

    def random_point(self, n: int, rng: Rng) -> Array: ...

    def edited(self, parent: Array, count: int, kinds: Sequence[str], rng: Rng) -> Array:
        """A copy after `count` random edits. Only permutations look at `kinds`."""

    def swept(self, parent: Array, step: int) -> Array:
        """A copy with the edit that a sweep makes at `step`."""


GENOMES: dict[str, Genome] = {
    "bits": bits,
    "permutations": permutations,
}
