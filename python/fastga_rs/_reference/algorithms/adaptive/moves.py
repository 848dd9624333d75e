"""The kinds of move, each within one array of variables."""

import math

import numpy as np

from ...._base.types import Array
from ...._config.spaces import Space, variables
from ...genomes import GENOMES
from ...genomes.domains import DOMAINS, Choice, Domain, Integer, Order, Real, Subset
from ...genomes.permutations import rearrange
from ...rng import Rng

_TRIES = 64
ORDER_MOVES = ("swap", "reversal", "insertion", "block")


def _heavy_tailed(most: int, rng: Rng) -> int:
    return min(int(1 / (1 - rng.unit())), most)


class Moves:
    def __init__(self, space: Space) -> None:
        self.genome = GENOMES[space._genome](space)
        # The domain of each cell, and how many neighbours it has that are worth trying.
        self._domains: list[Domain] = []
        self.neighbours = 0.0
        rows = [[variables.Kind.CHOICE, 1, 0, 1]] * space.n
        if not space._is_bits:
            rows = getattr(space, "_domains", [[variables.Kind.ORDER, space.n, 0, 0]])
        for kind, cells, low, high in np.array(rows).tolist():
            self._domains += [domain := DOMAINS[kind](low, high)] * cells
            self.neighbours += cells * domain.neighbours(cells)
        self.neighbours = max(self.neighbours, 1)
        self.kinds = [("step", 0, 0, 0), *[("steps", 0, 0, 0)] * (self.genome.sites > 1)]
        for start, end, width in space._grids():
            if end - start > 1:
                names = self._names(self._domains[start], has_rows=1 < width < end - start)
                self.kinds += [(name, start, end, width) for name in names]

    @staticmethod
    def _names(domain: Domain, has_rows: bool) -> list[str]:
        if isinstance(domain, Order | Subset):
            return list(ORDER_MOVES[1:]) * isinstance(domain, Order)
        is_number = not isinstance(domain, Choice)
        fitting = {
            "exchange": True,
            "transfer": is_number,
            "in row": has_rows,
            "in column": has_rows and is_number,
            "stretch": has_rows,
        }
        return [name for name, fits in fitting.items() if fits]

    def is_continuous(self, parent: Array, child: Array) -> bool:
        return all(isinstance(self._domains[i], Real) for i in np.flatnonzero(parent != child))

    def draw(self, parent: Array, kind: int, turn: int, rng: Rng) -> Array:
        """A move that would change nothing becomes a step at site `turn`."""
        (name, start, end, width), child = self.kinds[kind], parent.copy()
        if name == "steps":
            count = 1 + _heavy_tailed(self.genome.sites - 1, rng)
            return self.genome.edited(parent, count, ORDER_MOVES, rng)
        if name in ORDER_MOVES:
            rearrange(child[start:end], name, rng)
        elif name == "stretch":
            self._stretch(child, start, (end - start) // width, width, rng)
        elif name != "step":
            first = rng.below(end - start)
            line = {
                "in row": range(first - first % width, first - first % width + width),
                "in column": range(first % width, end - start, width),
            }.get(name, range(end - start))
            is_transfer = name != "exchange" and not isinstance(self._domains[start], Choice)
            for _ in range(_TRIES):
                i, j = start + first, start + line[rng.other_than(line.index(first), len(line))]
                if self._transfer(child, i, j, rng) if is_transfer else self._exchange(child, i, j):
                    break
        return child if (child != parent).any() else self.genome.swept(parent, turn, 0, rng)

    def _stretch(self, x: Array, start: int, rows: int, width: int, rng: Rng) -> None:
        for _ in range(_TRIES):
            row, first = rng.below(rows), rng.below(width)
            other = rng.other_than(row, rows)
            length = min(int(math.sqrt(1 / (1 - rng.unit()))), width - first)
            columns = range(start + first, start + first + length)
            if sum(self._exchange(x, i + row * width, i + other * width) for i in columns):
                return

    def _are_alike(self, i: int, j: int) -> bool:
        first, second = self._domains[i], self._domains[j]
        return all(isinstance(first, own) == isinstance(second, own) for own in (Integer, Real))

    def _exchange(self, x: Array, i: int, j: int) -> bool:
        a, b = int(x[i]), int(x[j])
        fits = self._are_alike(i, j) and self._domains[i].holds(b) and self._domains[j].holds(a)
        if fits:
            x[i], x[j] = b, a
        return fits and a != b

    def _transfer(self, x: Array, i: int, j: int, rng: Rng) -> bool:
        """Cell i takes a step, and cell j the opposite one. A bound of j cuts it short."""
        first, second = self._domains[i], self._domains[j]
        low, high = first.bounds()
        if not self._are_alike(i, j) or low == high:
            return False
        old, new = x[[i, j]], x[[i, j]]
        first.step(new, 1, rng)
        values = new.view(np.float64) if isinstance(first, Real) else new
        (own, others), stepped = old.view(values.dtype).tolist(), values.item(0)
        low, high = second.bounds()
        left = min(max(others - (stepped - own), low), high)
        values[:] = own + (others - left), left
        if is_made := bool((new != old).all()) and first.holds(int(new[0])):
            x[[i, j]] = new
        return is_made
