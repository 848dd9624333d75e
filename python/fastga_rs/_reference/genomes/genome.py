from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..._base.types import Array
from ..._config.spaces import Space
from ..rng import Rng


class Genome(ABC):
    """The random points of one space. It never changes an array."""

    # Whether the steps of one offspring are at distinct sites, and not moves that may pile up.
    has_sites = True

    def __init__(self, space: Space) -> None:
        self.n, self.sites = space.n, space._sites

    def usual_most(self) -> int:
        """Where a power law of steps ends, unless the mutation says."""
        return max(self.sites // 2, 1)

    @abstractmethod
    def random_point(self, rng: Rng) -> Array: ...

    @abstractmethod
    def edited(self, parent: Array, count: int, kinds: Sequence[str], rng: Rng) -> Array:
        """A copy after `count` random steps. Only permutations look at `kinds`."""

    @abstractmethod
    def swept(self, parent: Array, step: int, others: int, rng: Rng) -> Array:
        """A copy after the step that a sweep takes at `step`; on variables, `others` more."""

    @abstractmethod
    def crossed(self, parent: Array, mate: Array, rng: Rng) -> Array: ...
