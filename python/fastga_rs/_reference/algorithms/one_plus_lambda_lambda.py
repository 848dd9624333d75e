"""The (1+(λ,λ)) GA, in its practical form and in that of the textbook."""

import math
from typing import Any

import numpy as np

from ..._base.scores import rank
from ..._base.types import Array, Point
from ..._config import algorithms
from ..distributions.binomial import binomial, positive_binomial
from ..distributions.power_law import power_law
from ..genomes import bits
from ..rng import Rng, Streams
from .search import Search, Setup

_RATE_BETA = 1.1


class OnePlusLambdaLambda(Search):
    def __init__(
        self, settings: algorithms.OnePlusLambdaLambda, first: Point, setup: Setup
    ) -> None:
        self._parent, self._settings, self._lambda = first, settings, 1.0
        # The best mutant so far that the textbook form has left out of a selection.
        self._passed_over: Point | None = None
        self._begin_mutation(True, setup.streams.selection(0))

    def _begin_mutation(self, improved: bool, rng: Rng) -> None:
        n, rule = len(self._parent[0]), self._settings.lam
        most: Any = self._settings.max_lam
        if isinstance(rule, int):
            self._lambda = rule
        elif rule != "self-adjusting":
            self._lambda = power_law(self._settings.beta, int(most or max(n // 2, 1))).sample(rng)
        elif improved:
            self._lambda = max(self._lambda / 1.5, 1)
        else:
            self._lambda = min(self._lambda * math.sqrt(math.sqrt(1.5)), most or n)
        rate, self._bias = self._lambda / n, 1 / self._lambda
        if rule == "all-heavy-tailed":
            law = power_law(_RATE_BETA, math.isqrt(n))
            rate, self._bias = law.sample(rng) / math.sqrt(n), law.sample(rng) / math.sqrt(n)
        draw = binomial if self._settings.textbook else positive_binomial
        self._bias = self._settings.bias or self._bias
        self._flips = draw(n, self._settings.rate or rate, rng)
        self._remaining, self._is_crossing = int(self._lambda + 0.5), False
        # The flips of the winning mutant, none in the mutation phase, and the best offspring.
        self._mutant: list[int] = []
        self._winner: Point | None = None

    def batch(self) -> int:
        return self._remaining

    def ask(self, number: int, rng: Rng) -> tuple[Point, Array]:
        if not self._is_crossing:
            return self._parent, bits.flipped(self._parent[0], self._flips, rng)
        positions, size = list(self._mutant), len(self._mutant)
        if self._settings.textbook:
            count = binomial(size, self._bias, rng)
        else:
            while (count := positive_binomial(size, self._bias, rng)) == size:
                pass
        for i in range(count):
            j = i + rng.below(size - i)
            positions[i], positions[j] = positions[j], positions[i]
        return self._parent, self._with_flips(positions[:count])

    def _with_flips(self, positions: list[int]) -> Array:
        child = self._parent[0].copy()
        child[positions] ^= True
        return child

    def _flips_to(self, x: Array) -> list[int]:
        return [int(position) for position in np.flatnonzero(x != self._parent[0])]

    def tell(self, child: Point, number: int, streams: Streams) -> None:
        if self._winner is None or rank(child[1]) >= rank(self._winner[1]):
            self._winner = child
        self._remaining -= 1
        rng = streams.selection(number)
        winner = self._winner
        if not self._remaining and not self._is_crossing:
            self._begin_crossover(winner, rng)
        if not self._remaining:
            improved = rank(winner[1]) > rank(self._parent[1])
            self._parent = self._selected()
            self._begin_mutation(improved, rng)

    def _begin_crossover(self, mutant: Point, rng: Rng) -> None:
        self._mutant, self._is_crossing = self._flips_to(mutant[0]), True
        count = int(self._lambda + 0.5)
        if self._settings.textbook:
            if rank(mutant[1]) > rank((self._passed_over or self._parent)[1]):
                self._passed_over = mutant
            self._winner, self._remaining = None, count
        elif size := len(self._mutant):
            # A crossover that would copy the mutant is not evaluated.
            draws = (positive_binomial(size, self._bias, rng) for _ in range(count))
            self._remaining = sum(drawn < size for drawn in draws)

    def _selected(self) -> Point:
        if self._winner is not None and rank(self._winner[1]) >= rank(self._parent[1]):
            return self._winner
        return self._parent

    def best(self) -> Point:
        selected = self._selected()
        return max(selected, self._passed_over or selected, key=lambda point: rank(point[1]))

    def save(self) -> tuple[list[Point], list[float]]:
        points = [self._parent, (self._with_flips(self._mutant), self._parent[1])]
        points += [self._winner] if self._winner else []
        numbers = [self._lambda, self._bias, self._flips, self._remaining]
        if self._settings.textbook:
            return [*points, self._passed_over or self._parent], [*numbers, self._is_crossing]
        return points, numbers

    def load(self, points: list[Point], numbers: list[float]) -> None:
        if self._settings.textbook:
            *points, self._passed_over = points
        self._parent, (mutant, _), *winner = points
        self._mutant, self._winner = self._flips_to(mutant), winner[0] if winner else None
        self._lambda, self._bias, flips, remaining, *phase = numbers
        self._flips, self._remaining = int(flips), int(remaining)
        self._is_crossing = bool(phase[0] if self._settings.textbook else self._mutant)
