import dataclasses
import math
from typing import NamedTuple

from ...._base.scores import Entries, first_loss, rank
from ...._base.types import Array, Point, Score
from ...._config import algorithms
from ...rng import Rng, Streams, mix
from ..search import Search, Setup
from .learning import Losses, Penalties, Shares, table, taken
from .moves import ORDER_MOVES, Moves

_POLISH, _UPDATES, _WASTE, _LARGEST_BATCH = 0.95, (16, 4), 0.08, 32
_MEMORY, _MEMORIES, _LEAST_MEMORY, _FIRST_COOLING = 4, 16, 20, 4
_HOT, _COLD, _SHORT, _QUANTILES = 5, 9, 2, (0.2, 0.01)
_LONG, _ACCEPTED, _MOST_ACCEPTED, _LONGEST_PAUSE = 100, ((0.015, 3), (2e-4, 0.05)), 0.2, 128
_FALLS, _LAST_RISE, _SHARE_MEMORY = (1.0, 0.03), 2, 6


def _fingerprint(x: Array) -> int:
    key = 0
    for cell in x.tolist():
        key = mix(mix(key + 1) ^ cell) >> 12
    return key


class Member(NamedTuple):
    x: Array
    score: Score
    broken: Entries


@dataclasses.dataclass
class Counters:
    start: float = 0
    length: float = 0
    progress: float = 0
    temperature: float = 0
    last_update: float = 0
    acceptance: float = 1
    turn: float = 0
    batch_size: float = 1
    least_loss: float = 0
    batch_start: float = 1
    told: float = 0


class AdaptiveAnnealing(Search):
    def __init__(self, settings: algorithms.AdaptiveAnnealing, first: Point, setup: Setup) -> None:
        self._setup, self._fixed_batch, self._clock = setup, settings.batch, 0.0
        limits, self._moves = setup.limits, Moves(setup.space)
        has_both = limits.max_evaluations is not None and limits.max_seconds is not None
        self._may_end_early = has_both or limits.patience is not None or limits.target is not None
        self._shares = Shares(len(self._moves.kinds))
        self._losses, self._penalties = Losses(), Penalties()
        self._current = self._best = self._member(first)
        self._points = settings._points
        self._seen = {_fingerprint(first[0])} if self._points else set()
        self._winner: Member | None = None
        self._counters = Counters(length=self._length_from(0), batch_size=settings.batch or 1)
        self._plan_batch()

    def _is_paired(self, score: Score) -> bool:
        """A built-in problem has minus its violation first, or else an objective above 0."""
        return self._setup.has_pairs and isinstance(score, tuple)

    def _member(self, point: Point) -> Member:
        x, score = point
        if score is None:
            return Member(x, score, [(0, math.inf)])
        has_violation = isinstance(score, tuple) and (
            self._is_paired(score) or isinstance(score[-1], tuple)
        )
        whole = [(0, float(-score[0]))] if has_violation and score[0] < 0 else []
        return Member(x, score, getattr(score, "entries", whole))

    def _is_polishing(self) -> bool:
        return self._counters.progress >= _POLISH and not self._best.broken

    def _plan_batch(self) -> None:
        first, turn = int(self._counters.batch_start), int(self._counters.turn)
        left, taken = self._points - len(self._seen) if self._points else math.inf, set()
        self._planned = []
        for number in range(first, first + int(min(self._counters.batch_size, max(left, 1)))):
            kind, attempt = self._shares.pick(self._setup.streams.offspring(number).unit()), 0
            while self._points and left > 0 and attempt < 64 + 200 * min(self._points, 2**20):
                key = _fingerprint(self._draw(number, kind, turn, attempt))
                if key not in self._seen and key not in taken:
                    taken.add(key)
                    break
                attempt += 1
            self._planned.append((kind, turn, attempt))
            turn += kind == 0

    def _draw(self, number: int, kind: int, turn: int, attempt: int) -> Array:
        rng, x, genome = self._setup.streams.offspring(number), self._current.x, self._moves.genome
        word = rng.word()
        if attempt:
            rng = Streams(word).offspring(attempt)
        if attempt < 8:
            return self._moves.draw(x, kind, (turn + attempt) % 2**64, rng)
        if attempt < 64:
            return genome.edited(x, min(1 + attempt // 8, genome.sites), ORDER_MOVES, rng)
        return genome.random_point(rng)

    def _close_batch(self, now: int) -> None:
        counters = self._counters
        self._current, self._winner = self._winner or self._current, None
        counters.turn += sum(kind == 0 for kind, *_ in self._planned)
        pause = min(self._memory() / _UPDATES[1], _LONGEST_PAUSE) if self._is_long() else 0
        if now - counters.last_update >= max(self._memory() / _UPDATES[0], pause):
            self._update(now)
        size = math.floor(max(_WASTE / max(counters.acceptance, _WASTE / _LARGEST_BATCH), 1))
        counters.batch_start, counters.batch_size, counters.told = now, self._fixed_batch or size, 0
        self._plan_batch()

    def _memory(self) -> float:
        most = self._counters.length / _MEMORIES
        return max(min(_MEMORY * self._moves.neighbours, most), _LEAST_MEMORY)

    def _room(self, start: float) -> float:
        budget = self._setup.limits.max_evaluations
        return math.inf if budget is None else max(budget - start, 1.0)

    def _length_from(self, start: float) -> float:
        doubled, room = max(start, _FIRST_COOLING * self._moves.neighbours, 200), self._room(start)
        is_open = room == math.inf or (self._may_end_early and room > 3 * doubled)
        return doubled if is_open or room == 1 else room

    def _is_long(self) -> bool:
        return self._counters.length >= _LONG * self._moves.neighbours

    def _temperature(self, t: float) -> float:
        counters, neighbours = self._counters, self._moves.neighbours
        if self._is_long() and counters.temperature > 0:
            first, last = (
                min(own + moves / neighbours, _MOST_ACCEPTED) for own, moves in _ACCEPTED
            )
            return self._losses.nearer_to(first * (last / first) ** t, counters.temperature)
        hot = _HOT * (1 + _SHORT * neighbours / counters.length)
        quantile = self._losses.quantile(_QUANTILES[0] * (_QUANTILES[1] / _QUANTILES[0]) ** t)
        return float(quantile / (hot * max(_COLD / hot, 1) ** t))

    def _update(self, now: int) -> None:
        counters, limits, neighbours = self._counters, self._setup.limits, self._moves.neighbours
        was_polishing = self._is_polishing()
        elapsed, memory = now - counters.last_update, self._memory()
        if limits.max_seconds is not None and not self._may_end_early:
            counters.length = now / max(self._clock, 1e-9)
        elif now >= counters.start + counters.length:
            counters.start, counters.length = now, self._length_from(now)
        counters.progress, counters.last_update = (now - counters.start) / counters.length, now
        t, rate = min(counters.progress / _POLISH, 1), min(elapsed / memory, 1)

        counters.temperature = self._temperature(t)
        self._losses.fade(math.exp(-rate))
        share_memory = max(min(_SHARE_MEMORY * neighbours, counters.length / 10), 100)
        self._shares.update(math.exp(-elapsed / share_memory), self._is_long())

        if not was_polishing:
            fall = _FALLS[1] * (1 - t) if self._current.broken else _FALLS[0]
            rise, broken = 1 + _LAST_RISE * t**8.0, self._current.broken
            self._penalties.update(broken, math.exp(rate * rise), math.exp(-rate * fall))
        if self._is_polishing() and rank(self._current.score) < rank(self._best.score):
            self._current = self._best

    def _judge(self, child: Member, number: int) -> tuple[float, bool]:
        parent = self._current
        own = first_loss(child.score, parent.score, self._is_paired(child.score))
        loss = self._penalties.price(own, parent.broken, child.broken)
        if self._is_polishing() or loss == 0 or not math.isfinite(loss):
            size = abs(loss) if math.isfinite(loss) else 0.0
            return (-size, True) if rank(child.score) >= rank(parent.score) else (size, False)
        if loss < 0 or self._moves.is_continuous(parent.x, child.x):
            return loss, loss < 0
        self._losses.observe(loss)
        unit = self._setup.streams.selection(number).unit()
        return loss, loss < -math.log(1 - unit) * self._counters.temperature

    def batch(self) -> int:
        return len(self._planned) - int(self._counters.told)

    def ask(self, number: int, rng: Rng) -> tuple[Point, Array]:
        place, unit = number - int(self._counters.batch_start), rng.unit()
        planned = self._shares.pick(unit), place + int(self._counters.turn), 0
        if 0 <= place < len(self._planned):
            planned = self._planned[place]
        return self._current[:2], self._draw(number, *planned)

    def tell(self, child: Point, number: int, streams: Streams) -> None:
        counters, member = self._counters, self._member(child)
        if self._points:
            self._seen.add(_fingerprint(member.x))
        loss, passes = self._judge(member, number)
        gain = max(abs(loss), counters.temperature) if passes else 0
        self._shares.observe(self._planned[int(counters.told)][0], gain)
        counters.acceptance += (passes - counters.acceptance) / 128
        if rank(member.score) > rank(self._best.score):
            self._best = member
        if passes and (self._winner is None or loss <= counters.least_loss):
            self._winner, counters.least_loss = member, loss
        counters.told += 1
        if not self.batch():
            self._close_batch(number + 1)

    def set_clock(self, fraction: float, evaluations: int) -> None:
        self._clock = fraction

    def is_exhausted(self) -> bool:
        return self._points == len(self._seen)

    def best(self) -> Point:
        return self._best[:2]

    def save(self) -> tuple[list[Point], list[float]]:
        members = [self._current, self._best, *filter(None, [self._winner])]
        numbers = [*dataclasses.astuple(self._counters), *self._shares.save()]
        numbers += self._losses.save() + self._penalties.save()
        numbers += [len(self._planned), *(x for planned in self._planned for x in planned)]
        numbers += [len(self._seen), *sorted(self._seen)]
        for member in (members[0], *members[2:]):
            numbers += [len(member.broken), *(x for entry in member.broken for x in entry)]
        return [member[:2] for member in members], numbers

    def load(self, points: list[Point], numbers: list[float]) -> None:
        stream = iter(numbers)
        self._counters = counters = Counters(*taken(stream, len(dataclasses.fields(Counters))))
        for part in (self._shares, self._losses, self._penalties):
            part.load(stream)
        self._planned = [(int(a), int(b), int(c)) for a, b, c in table(stream, 3)]
        self._seen = {int(key) for (key,) in table(stream, 1)}
        self._best = self._member(points[1])
        self._current, *others = (
            Member(x, score, [(int(key), excess) for key, excess in table(stream, 2)])
            for x, score in (points[0], *points[2:])
        )
        self._winner = others[0] if others else None
        counters.length = min(counters.length, self._room(counters.start))
        if not 0 <= counters.told < len(self._planned):
            raise ValueError("the saved state does not fit this algorithm")
