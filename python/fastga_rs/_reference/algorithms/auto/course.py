"""The state of `Auto`, and what it makes of the points that it hears."""

import copy
import enum
from abc import ABC, abstractmethod
from dataclasses import dataclass

from ...._base.types import Point, Score
from ...distributions.power_law import PowerLaw
from ...fitness import loss, rank
from ...rng import Rng
from .pyramid import Pyramid
from .seen import Seen
from .walker import Walker

ELITE, ROVER = 0, 1
_BATCH, _PENALTY, _PAIR_SPELL, _PRICES = 8, 1e12, 25, (3, 4, 10)


class Stage(enum.IntEnum):
    CLIMB = 0
    KICK = 1
    LEAP = 2
    MIX = 3


class Kind(enum.IntEnum):
    PLAIN = 0
    GAINS = 1
    NEUTRAL = 2


@dataclass
class Move:
    flips: list[int]
    kind: Kind = Kind.PLAIN
    is_heard: bool = False
    score: Score = None

    def halves(self) -> list["Move"]:
        middle = len(self.flips) // 2
        halves = [Move(self.flips[middle:], self.kind), Move(self.flips[:middle], self.kind)]
        return halves if self.kind != Kind.PLAIN and middle else []


class Course(ABC):
    """src/algorithms/auto/course.rs describes the attributes, of which it calls some `Progress`."""

    def __init__(self, first: Point, law: PowerLaw, rng: Rng) -> None:
        self.n, self.law = len(first[0]), law
        self.seen, self.pyramid = Seen(self.n), Pyramid()
        self.best = Walker(*first, self.seen.key_of(first[0]), [0.0] * self.n)
        self.seen.insert(self.best.key)
        self.walkers = [copy.deepcopy(self.best), copy.deepcopy(self.best)]
        self.active = self.winner = ELITE
        self.stage, self.spent, self.hands_over, self.is_probing = Stage.CLIMB, [0, 0], True, False
        self.given = self.idle = self.mark = self.gain = self.spell = self.rest = self.rested = 0
        self.order: list[int] = []
        self.queue: list[Move] = []
        self.clusters: list[list[int]] = []
        self.batch: list[Move] = []
        self.begin(Stage.CLIMB, rng)
        self._plan(rng)

    @abstractmethod
    def begin(self, stage: Stage, rng: Rng) -> None: ...

    @abstractmethod
    def next_move(self, rng: Rng) -> Move | None: ...

    @abstractmethod
    def end_stage(self, rng: Rng) -> None: ...

    @property
    def walker(self) -> Walker:
        return self.walkers[self.active]

    def neutral_bits(self) -> Move:
        return Move([i for i in self.order if self.walker.losses[i] == 0], Kind.NEUTRAL)

    def planned(self, place: int) -> Move | None:
        """A move that was heard before its turn makes way for one that was passed over."""
        if not 0 <= place < len(self.batch):
            return None
        heard = [move.is_heard for move in self.batch]
        if not heard[place] or place < sum(heard):
            return self.batch[place]
        return [move for move in self.batch if not move.is_heard][sum(heard[sum(heard) : place])]

    def hear(self, flips: list[int], score: Score, rng: Rng) -> bool:
        """Returns whether a batch ended. A foreign point takes the place of the first open move."""
        change = self.seen.key(flips)
        self.seen.insert(key := self.walker.key ^ change)
        if rank(score) > rank(self.best.score):
            self.best, self.winner = Walker(self.walker.moved(flips), score, key, []), self.active
        price = _PRICES[self.active + (self.active == ROVER and self.spell > 0)]
        self.spent[self.active] += 1 if self.winner == self.active else price
        self.spell = max(self.spell - 1, 0)

        waiting = [move for move in self.batch if not move.is_heard]
        if (own := next((m for m in waiting if self.seen.key(m.flips) == change), None)) is None:
            own = waiting[0]
            own.flips, own.kind = flips, Kind.PLAIN
        own.is_heard, own.score = True, score
        if len(waiting) == 1:
            self._settle()
            self._plan(rng)
        return len(waiting) == 1

    def _settle(self) -> None:
        """Takes the best move unless it loses. The other gains are tried again as one."""
        walker, tried, self.batch = self.walker, self.batch, []
        before, taken = rank(walker.score), max(reversed(tried), key=lambda move: rank(move.score))
        joined: list[int] = []
        for move in tried:
            if len(move.flips) == 1:
                walker.losses[move.flips[0]] = abs(loss(move.score, walker.score, _PENALTY))
            is_wanted = move is not taken and (rank(move.score) > before or self.stage == Stage.MIX)
            is_free = set(move.flips).isdisjoint(taken.flips + joined)
            if rank(move.score) < before:
                self.queue += move.halves()
            elif is_wanted and len(move.flips) <= 64 and is_free:
                joined += move.flips
        if joined:
            self.queue.append(Move(joined, Kind.GAINS if self.stage == Stage.CLIMB else Kind.PLAIN))
        if rank(taken.score) >= before or self.stage == Stage.LEAP:
            walker.x, walker.score = walker.moved(taken.flips), taken.score
            walker.key ^= self.seen.key(taken.flips)
        if rank(taken.score) > before:
            self.gain, self.idle = max(len(taken.flips), 1), 0
            if self.stage == Stage.KICK and self.gain <= 2:
                self.spell = _PAIR_SPELL * self.n
            self.is_probing = taken.kind == Kind.NEUTRAL
            if self.is_probing:
                self.queue = [self.neutral_bits()]

    def _plan(self, rng: Rng) -> None:
        """Fills the batch with moves to points that have not been seen."""
        keys: list[int] = []
        while len(self.batch) < (1 if self.is_probing else _BATCH):
            self.is_probing &= bool(self.queue)
            if (move := self.queue.pop() if self.queue else self.next_move(rng)) is None:
                if self.batch:
                    return
                self.end_stage(rng)
                continue
            key = self.walker.key ^ self.seen.key(move.flips)
            is_new = move.flips and key not in self.seen.keys and key not in keys
            if is_new or self.seen.is_whole_space():
                keys.append(key)
                self.batch.append(move)
            else:
                self.queue += move.halves()
