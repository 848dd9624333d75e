"""Random points of a space of several domains, and random steps in them."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from ..._base.types import Array
from ..._config.spaces import variables
from ..rng import Rng
from .domains import DOMAINS, Domain
from .genome import Genome


class Variables(Genome):
    def __init__(self, space: variables.Variables) -> None:
        super().__init__(space)
        self._parts: list[tuple[Domain, slice]] = []
        start = 0
        for kind, cells, low, high in space._domains.tolist():
            self._parts.append((DOMAINS[kind](low, high), slice(start, start + cells)))
            start += cells
        # The part behind each of the places where a mutation can take a step.
        self._owners = np.repeat(range(len(self._parts)), variables.sites_of(space._domains))

    def usual_most(self) -> int:
        return max(self.sites // 2, min(self.sites, 8))

    def random_point(self, rng: Rng) -> Array:
        x = np.zeros(self.n, np.int64)
        for domain, own in self._parts:
            domain.fill(x[own], rng)
        return x

    def _stepped(self, parent: Array, sites: Iterable[int], rng: Rng) -> Array:
        child = parent.copy()
        for part, steps in Counter(self._owners[site] for site in sorted(sites)).items():
            domain, own = self._parts[part]
            domain.step(child[own], steps, rng)
        return child

    def edited(self, parent: Array, count: int, kinds: Sequence[str], rng: Rng) -> Array:
        return self._stepped(parent, rng.distinct(count, len(self._owners)), rng)

    def swept(self, parent: Array, step: int, others: int, rng: Rng) -> Array:
        if not len(self._owners):
            return parent.copy()
        own, drawn = step % self.sites, rng.distinct(others, self.sites - 1)
        return self._stepped(parent, [own, *(site + (site >= own) for site in drawn)], rng)

    def crossed(self, parent: Array, mate: Array, rng: Rng) -> Array:
        child = parent.copy()
        for domain, own in self._parts:
            domain.cross(child[own], mate[own], rng)
        return child
