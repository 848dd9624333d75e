"""A search under noise, in rounds that double in length.

Each round searches from the winner of the last. Its best points then race by successive halving
(Karnin, Koren and Somekh 2013). The winner has been lucky, so fresh evaluations estimate its mean.
"""

import dataclasses
import enum
import math
from collections import deque
from collections.abc import Callable

import numpy as np

from .._base.scores import has_failed, rank
from .._base.types import Array, Point, Score
from .._config.algorithms import Algorithm
from .._config.limits import Limits
from .._reference.algorithms import SEARCHES
from .._reference.algorithms.adaptive.learning import taken
from .._reference.algorithms.search import Search, Setup
from .._reference.rng import Rng, Streams
from .._reference.stages import Keep
from .cross_entropy import CrossEntropy
from .sample import Sample, value_of

# These were tuned with those of the cross-entropy method.
# The shares of the budget at which rounds end, and the fewest evaluations that make a round.
_ENDS, _SHORTEST = (1 / 16, 1 / 4, 1 / 2, 1), 100
# If the cross-entropy method has not won the round that ends here, the algorithm comes back.
_TRIAL = 1 / 2
# The share of a round for the race, and its most evaluations.
_RACE = 0.08, 2000
# The same for the estimate. From 30 evaluations on, two standard errors cover about 95%.
_FRESH, _ENOUGH = (0.04, 1000), 30
# The most points in a race, and the evaluations that it should have for each.
_CANDIDATES, _PER_CANDIDATE = 16, 12
# The noise prevails if this share of the last feasible points could pass for the winner.
_CLOSE, _LAST = 0.18, 100


class Phase(enum.IntEnum):
    SEARCH = 0
    RACE = 1
    FRESH = 2


@dataclasses.dataclass
class Counters:
    phase: float = Phase.SEARCH
    # The first evaluation of the round, and the share of the budget at which it ends.
    start: float = 1
    end: float = 0
    # How often the algorithm's points are evaluated; 0 under the cross-entropy method.
    repeats: float = 1
    averages_from: float = 0
    # The points that the algorithm may make in this round, and those that it was told.
    budget: float = 0
    told: float = 0
    # The evaluations that the open batch will have, and those that it has.
    planned: float = 0
    done: float = 0


class Rounds(Search):
    def __init__(
        self,
        algorithm: Algorithm,
        first: Point,
        setup: Setup,
        may_average: bool,
        repair: Callable[[Array], Array],
    ) -> None:
        self._algorithm, self._setup, self._repair = algorithm._on(setup.space), setup, repair
        self._may_average, self._entropy = may_average, CrossEntropy(setup.space)
        self._counters, self._clocked_budget = Counters(), math.inf
        self._search: Search | None = None
        self._candidates = Keep(_CANDIDATES, np.asarray)
        self._last_values: deque[float] = deque(maxlen=_LAST)
        # The open batch evaluates these in turn.
        self._open: list[Sample] = []
        self.estimate = Sample(first[0], [first[1]])

    @property
    def averages(self) -> bool:
        return not self._counters.repeats

    def set_clock(self, fraction: float, evaluations: int) -> None:
        self._clocked_budget = evaluations / max(fraction, 1e-12)

    def _budget(self) -> float:
        return min(self._setup.limits.max_evaluations or math.inf, self._clocked_budget)

    def _deadlines(self) -> tuple[int, int, int]:
        """The evaluations at which the phases of the round end."""
        end = round(self._counters.end * self._budget())
        length = end - self._counters.start
        least = max(min(_ENOUGH * self._counters.end, length / 5), 2)
        fresh = max(min(_FRESH[0] * length, _FRESH[1]), least)
        return int(end - fresh - min(_RACE[0] * length, _RACE[1])), int(end - fresh), end

    def plan(self, now: int) -> None:
        """Opens a batch if none is open."""
        counters = self._counters
        while counters.done == counters.planned:
            counters.done = counters.planned = 0
            if not counters.end:
                self._begin_round(now)
            left = self._deadlines()[int(counters.phase)] - now
            plans = self._plan_search, self._plan_race, self._plan_fresh
            counters.planned = plans[int(counters.phase)](now, left)

    def _begin_round(self, now: int) -> None:
        counters, least = self._counters, max(1.5 * now, now + _SHORTEST) / self._budget()
        counters.phase, counters.start = Phase.SEARCH, now
        counters.end = next((end for end in _ENDS if end >= least), 1)
        self._candidates = Keep(_CANDIDATES, np.asarray)
        if not self.averages:
            counters.budget = max((self._deadlines()[0] - now) // counters.repeats, 0) + 1
            self._search, counters.told = self._start_search(self.estimate.point()), 1

    def _search_streams(self) -> Streams:
        return Streams(self._setup.streams.selection(int(self._counters.start)).word())

    def _start_search(self, first: Point) -> Search:
        limits = Limits(int(self._counters.budget))
        setup = dataclasses.replace(self._setup, limits=limits, streams=self._search_streams())
        return SEARCHES[self._algorithm._kind](self._algorithm, first, setup)

    def _plan_search(self, now: int, left: int) -> int:
        repeats, told, points = int(self._counters.repeats), int(self._counters.told), []
        if self._search is None:
            size = self._entropy.size(self._budget() - self._counters.averages_from)
            if left >= size / 2:
                size = left if left < 1.5 * size else size
                points = self._entropy.draw(size, self._setup.streams.offspring(now))
        elif not self._search.is_exhausted():
            streams, count = self._search_streams(), min(self._search.batch(), left // repeats)
            points = [
                self._search.ask(k, streams.offspring(k))[1] for k in range(told, told + count)
            ]
        self._open = [Sample(self._repair(x)) for x in points]
        if not points:
            self._begin_race(now)
        return len(points) * (repeats or 1)

    def _begin_race(self, now: int) -> None:
        points = [x for x, _ in self._candidates.points[::-1]]
        if self.averages and self._entropy.elite:
            points.insert(0, self._repair(self._entropy.centre()))
        points.insert(1 if self._counters.start > 1 else len(points), self.estimate.x)
        distinct = list({x.tobytes(): x for x in points}.values())
        room = max(self._deadlines()[1] - now, 0)
        count = min(max(room // _PER_CANDIDATE, min(room // 2, 3), 1), _CANDIDATES)
        self._open = [Sample(x) for x in distinct[:count]]
        self._search, self._counters.phase = None, Phase.RACE

    def _plan_race(self, now: int, left: int) -> int:
        count = len(self._open)
        if count > 1 and left >= count:
            return count * max(min(left, _RACE[1]) // (count * (count - 1).bit_length()), 1)
        counters, winner = self._counters, self._open[0].x
        # The places of items say little about a tour, nor do frequencies about an equality.
        may_misfit = self._entropy.has_orders or isinstance(self.estimate.mean(), tuple)
        has_lost = counters.end == _TRIAL and np.array_equal(winner, self.estimate.x)
        if self.averages and may_misfit and has_lost:
            counters.repeats = 1
        self._open, counters.phase = [Sample(winner)], Phase.FRESH
        return 0

    def _plan_fresh(self, now: int, left: int) -> int:
        counters, count = self._counters, len(self._open[0].scores)
        if count < 2 or (left > 0 and count < _FRESH[1]):
            return max(min(left, _FRESH[1] - count, 32), 1)
        if self._budget() - now < max(_SHORTEST, self._budget() / 20):
            return 8  # too little is left for a round, so the estimate takes it
        if not self.averages and self._is_noise_stronger():
            is_untried = self._may_average and not counters.averages_from
            counters.repeats = 0 if is_untried else 2 * counters.repeats
            counters.averages_from = now
        self._last_values.clear()
        counters.end = 0
        return 0

    def _is_noise_stronger(self) -> bool:
        """Whether the algorithm could no longer tell its offspring from their parent."""
        margin = 2 * math.sqrt(self.estimate.variance() / self._counters.repeats)
        least = value_of(self.estimate.mean()) - margin
        close = sum(value > least for value in self._last_values)
        return margin > 0 and close >= _CLOSE * max(len(self._last_values), _LAST / 5)

    def batch(self) -> int:
        return int(self._counters.planned - self._counters.done)

    def ask(self, number: int, rng: Rng) -> tuple[Point, Array]:
        """Here `number` counts from the next evaluation."""
        x = self._open[(int(self._counters.done) + number) % len(self._open)].x
        return (x, None), x

    def tell(self, child: Point, number: int, streams: Streams) -> bool:
        """Returns whether it has completed the estimate of a round."""
        counters = self._counters
        sample = self._open[int(counters.done) % len(self._open)]
        sample.scores.append(child[1])
        counters.done += 1
        if counters.phase == Phase.FRESH:
            if len(sample.scores) >= min(len(self.estimate.scores) + 1, 2):
                self.estimate = sample
            is_due = number + 1 >= self._deadlines()[2] or len(sample.scores) == _FRESH[1]
            return is_due and counters.done == counters.planned
        if counters.done == counters.planned and counters.phase == Phase.RACE:
            self._open.sort(key=lambda own: rank(own.mean()), reverse=True)
            del self._open[(len(self._open) + 1) // 2 :]
        elif counters.done == counters.planned:
            self._learn([own.point() for own in self._open])
        return False

    def _learn(self, points: list[Point]) -> None:
        if self._search is None:
            self._entropy.select(points)
        for x, score in points:
            self._candidates.offer(x, score)
            if self._search is not None:
                self._last_values.extend([] if has_failed(score) else [value_of(score)])
                self._search.tell((x, score), int(self._counters.told), self._search_streams())
                self._counters.told += 1

    def offer(self, x: Array, score: Score) -> None:
        """Takes in a further start, before the first round."""
        if rank(score) > rank(self.estimate.mean()):
            self.estimate = Sample(x, [score])

    def best(self) -> Point:
        return self.estimate.point()

    def save(self) -> tuple[list[Point], list[float]]:
        points, numbers = self._search.save() if self._search else ([], [])
        samples = [self.estimate, *self._open]
        # Each sample begins with its point alone, as it may have no score yet.
        groups = [[(own.x, score) for score in (None, *own.scores)] for own in samples]
        groups += [self._candidates.points, self._entropy.elite, points]
        head = [*dataclasses.astuple(self._counters), len(groups), *map(len, groups)]
        values = [len(self._last_values), *self._last_values]
        return [point for group in groups for point in group], [*head, *values, *numbers]

    def load(self, points: list[Point], numbers: list[float]) -> None:
        rest, stored = iter(numbers), iter(points)
        self._counters = Counters(*taken(rest, len(dataclasses.fields(Counters))))
        lengths = taken(rest, int(*taken(rest, 1)))
        *samples, kept, self._entropy.elite, own = (taken(stored, int(k)) for k in lengths)
        self.estimate, *self._open = (
            Sample(group[0][0], [score for _, score in group[1:]]) for group in samples
        )
        for point in kept[::-1]:
            self._candidates.offer(*point)
        self._last_values.extend(taken(rest, int(*taken(rest, 1))))
        if own:
            self._search = self._start_search(own[0])
            self._search.load(own, list(rest))
