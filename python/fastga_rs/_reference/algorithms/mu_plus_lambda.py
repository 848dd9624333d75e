"""The (μ+λ) EA. Among equals, the newest survives."""

from ..._base.scores import rank
from ..._base.types import Array, Point
from ..._config import algorithms
from ..rng import Rng, Streams
from .search import Search, Setup


class MuPlusLambda(Search):
    def __init__(self, settings: algorithms.MuPlusLambda, first: Point, setup: Setup) -> None:
        self._operator, self._sizes = setup.operator(settings.mutation), settings
        # Best first. While it has fewer than μ, offspring are random and join at once.
        self._population = [first]
        # The best μ of the population and the offspring told so far.
        self._survivors = [first]
        self._heard = 0

    def batch(self) -> int:
        return self._sizes.mu - len(self._population) or self._sizes.lam - self._heard

    def ask(self, number: int, rng: Rng) -> tuple[Point, Array]:
        mu, first = self._sizes.mu, self._population[0]
        if len(self._population) < mu:
            return first, self._operator.genome.random_point(rng)
        parent = self._population[rng.below(mu)] if mu > 1 else first
        x = parent[0]
        if self._sizes.crossover and rng.unit() < self._sizes.crossover:
            x = self._operator.genome.crossed(x, self._population[rng.below(mu)][0], rng)
        return parent, self._operator.mutate(x, number, rng)

    def tell(self, child: Point, number: int, streams: Streams) -> None:
        ranked = sorted([child, *self._survivors], key=lambda point: rank(point[1]), reverse=True)
        self._survivors = ranked[: self._sizes.mu]
        self._heard += 1
        if self._heard == self._sizes.lam or len(self._population) < self._sizes.mu:
            self._population, self._heard = self._survivors, 0

    def best(self) -> Point:
        return self._survivors[0]

    def save(self) -> tuple[list[Point], list[float]]:
        return self._population + self._survivors, [self._heard]

    def load(self, points: list[Point], numbers: list[float]) -> None:
        half = len(points) // 2
        self._population = points[:half]
        self._survivors = points[half:]
        self._heard = int(numbers[0])
