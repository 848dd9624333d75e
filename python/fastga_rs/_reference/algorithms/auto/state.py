"""The state of `Auto`, and what it makes of the points that it takes."""

import copy
import enum
from abc import ABC, abstractmethod
from dataclasses import dataclass

from ...._base.scores import loss, rank
from ...._base.types import Point, Score
from ...distributions.power_law import PowerLaw
from ...rng import Rng
from .climber import Climber
from .pyramid import Pyramid
from .seen import Seen

ELITE, EXPLORER = 0, 1
_BATCH, _PENALTY, _PAIR_PHASE, _COSTS = 8, 1e12, 25, (3, 4, 10)


class Stage(enum.IntEnum):
    CLIMB = 0
    KICK = 1
    RESTART = 2
    MIX = 3


class Kind(enum.IntEnum):
    PLAIN = 0
    GAINS = 1
    NEUTRAL = 2


@dataclass
class Candidate:
    flips: list[int]
    kind: Kind = Kind.PLAIN
    is_told: bool = False
    score: Score = None

    def halves(self) -> list["Candidate"]:
        middle = len(self.flips) // 2
        halves = [
            Candidate(self.flips[middle:], self.kind),
            Candidate(self.flips[:middle], self.kind),
        ]
        return halves if self.kind != Kind.PLAIN and middle else []


class AutoState(ABC):
    """src/algorithms/auto/state.rs describes the attributes, of which it calls some `Counters`."""

    def __init__(self, first: Point, law: PowerLaw, rng: Rng) -> None:
        self.n, self.law = len(first[0]), law
        self.seen, self.pyramid = Seen(self.n), Pyramid()
        self.best = Climber(*first, self.seen.key_of(first[0]), [0.0] * self.n)
        self.seen.insert(self.best.key)
        self.climbers = [copy.deepcopy(self.best), copy.deepcopy(self.best)]
        self.active = self.winner = ELITE
        self.stage = Stage.CLIMB
        self.spent = [0, 0]
        self.starts_from_elite = True
        self.is_probing = False
        self.given = self.idle = self.mark = self.gain = 0
        self.pair_phase = self.skips = self.skipped = 0
        self.order: list[int] = []
        self.queue: list[Candidate] = []
        self.clusters: list[list[int]] = []
        self.batch: list[Candidate] = []
        self.begin(Stage.CLIMB, rng)
        self._plan(rng)

    @abstractmethod
    def begin(self, stage: Stage, rng: Rng) -> None: ...

    @abstractmethod
    def next_move(self, rng: Rng) -> Candidate | None: ...

    @abstractmethod
    def end_stage(self, rng: Rng) -> None: ...

    @property
    def climber(self) -> Climber:
        return self.climbers[self.active]

    def neutral_bits(self) -> Candidate:
        return Candidate([i for i in self.order if self.climber.losses[i] == 0], Kind.NEUTRAL)

    def planned(self, place: int) -> Candidate | None:
        """A move that was told before its turn makes way for one that was passed over."""
        if not 0 <= place < len(self.batch):
            return None
        told = [move.is_told for move in self.batch]
        if not told[place] or place < sum(told):
            return self.batch[place]
        return [move for move in self.batch if not move.is_told][sum(told[sum(told) : place])]

    def tell(self, flips: list[int], score: Score, rng: Rng) -> bool:
        """Returns whether a batch ended. A foreign point takes the place of the first open move."""
        change = self.seen.key(flips)
        self.seen.insert(key := self.climber.key ^ change)
        if rank(score) > rank(self.best.score):
            self.best, self.winner = Climber(self.climber.moved(flips), score, key, []), self.active
        price = _COSTS[self.active + (self.active == EXPLORER and self.pair_phase > 0)]
        self.spent[self.active] += 1 if self.winner == self.active else price
        self.pair_phase = max(self.pair_phase - 1, 0)

        waiting = [move for move in self.batch if not move.is_told]
        if (own := next((m for m in waiting if self.seen.key(m.flips) == change), None)) is None:
            own = waiting[0]
            own.flips, own.kind = flips, Kind.PLAIN
        own.is_told, own.score = True, score
        if len(waiting) == 1:
            self._select()
            self._plan(rng)
        return len(waiting) == 1

    def _select(self) -> None:
        """Takes the best move unless it loses. The other gains are tried again as one."""
        climber, tried, self.batch = self.climber, self.batch, []
        before, taken = rank(climber.score), max(reversed(tried), key=lambda move: rank(move.score))
        joined: list[int] = []
        for move in tried:
            if len(move.flips) == 1:
                climber.losses[move.flips[0]] = abs(loss(move.score, climber.score, _PENALTY))
            is_wanted = move is not taken and (rank(move.score) > before or self.stage == Stage.MIX)
            is_free = set(move.flips).isdisjoint(taken.flips + joined)
            if rank(move.score) < before:
                self.queue += move.halves()
            elif is_wanted and len(move.flips) <= 64 and is_free:
                joined += move.flips
        if joined:
            self.queue.append(
                Candidate(joined, Kind.GAINS if self.stage == Stage.CLIMB else Kind.PLAIN)
            )
        if rank(taken.score) >= before or self.stage == Stage.RESTART:
            climber.x, climber.score = climber.moved(taken.flips), taken.score
            climber.key ^= self.seen.key(taken.flips)
        if rank(taken.score) > before:
            self.gain, self.idle = max(len(taken.flips), 1), 0
            if self.stage == Stage.KICK and self.gain <= 2:
                self.pair_phase = _PAIR_PHASE * self.n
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
            key = self.climber.key ^ self.seen.key(move.flips)
            is_new = move.flips and key not in self.seen.keys and key not in keys
            if is_new or self.seen.is_whole_space():
                keys.append(key)
                self.batch.append(move)
            else:
                self.queue += move.halves()
