"""The moves that each stage gives, and which stage follows which."""

import copy

import numpy as np

from ...fitness import rank
from ...rng import Rng
from .course import ELITE, ROVER, Course, Move, Stage
from .pyramid import MAX_BITS
from .walker import kick, shuffled

_GUIDED, _PAIRS, _ROVER_SWEEPS, _LONGEST_REST = (0.65, 0.35), 0.7, 2, 15


class Stages(Course):
    def next_move(self, rng: Rng) -> Move | None:
        n, given, has_spell = self.n, self.given, self.spell > 0
        may_climb = self.idle < n and (self.active == ELITE or given < _ROVER_SWEEPS * n)
        if self.stage == Stage.CLIMB and may_climb:
            flips = [self.order[given % n]]
            if given % n == n - 1:
                self.queue.append(self.neutral_bits())
        elif self.stage == Stage.KICK and given < n and not self.gain:
            k = min(n, 2) if has_spell and rng.unit() < _PAIRS else int(self.law.sample(rng))
            flips = kick(k, self.order, self.mark, rng.unit() < _GUIDED[has_spell], rng)
        elif self.stage == Stage.LEAP and not given:
            flips = np.flatnonzero(self.seen.random(rng) != self.walker.x).tolist()
        elif self.stage == Stage.MIX and self.clusters:
            flips = self.pyramid.donation(self.mark, self.clusters.pop(), self.walker.x, rng)
        else:
            return None
        self.given, self.idle = given + 1, self.idle + 1
        return Move(flips)

    def begin(self, stage: Stage, rng: Rng) -> None:
        self.stage, self.given, self.idle, self.gain = stage, 0, 0, 0
        if stage == Stage.CLIMB:
            self.order = shuffled(self.n, rng)
        elif stage == Stage.KICK:
            self.order, self.mark = self.walker.ranked(rng), self.walker.losses.count(0)
            self.queue.append(Move(self.walker.steepest(self.order)))
        elif stage == Stage.MIX:
            self.clusters = self.pyramid.clusters(self.mark, rng)

    def end_stage(self, rng: Rng) -> None:
        if self.stage == Stage.LEAP:
            return self.begin(Stage.CLIMB, rng)
        if self.stage == Stage.CLIMB and self.active == ROVER:
            return self._enter_pyramid(rng)
        if self.stage == Stage.CLIMB:
            self.rest = self.rest // 2 if self.gain else min(2 * self.rest + 1, _LONGEST_REST)
            self.rested = 0
        elif self.stage == Stage.KICK and self.gain:
            self.hands_over, self.rested = True, self.rested + 1
            if self.gain > 2 or self.mark or self.rested > self.rest:
                return self.begin(Stage.CLIMB, rng)
        elif self.stage == Stage.MIX:
            if self.gain:
                self.pyramid.add(self.walker.x, self.mark + 1)
            if self.mark + 1 < len(self.pyramid.levels):
                self.mark += 1
                return self.begin(Stage.MIX, rng)
        return self._next_turn(rng)

    def _enter_pyramid(self, rng: Rng) -> None:
        self.pyramid.add(self.walker.x, 0)
        self.queue.append(Move(self.pyramid.vote(self.walker.x)))
        self.mark = 0
        self.begin(Stage.MIX, rng)

    def _next_turn(self, rng: Rng) -> None:
        """The walker that has spent less goes next."""
        self.spent[self.active] += 1
        self.active = int(self.n <= MAX_BITS and self.spent[ROVER] < self.spent[ELITE])
        (elite, rover), best = self.walkers, self.best
        if self.active == ROVER and self.hands_over:
            self.walkers[ROVER], self.hands_over = copy.deepcopy(elite), False
            self._enter_pyramid(rng)
        elif self.active == ROVER:
            self.begin(Stage.LEAP, rng)
        elif rank(best.score) > rank(elite.score):
            elite.x, elite.score, elite.key = best.x, best.score, best.key
            if rover.key == elite.key:
                elite.losses = list(rover.losses)
            self.begin(Stage.CLIMB, rng)
        else:
            self.begin(Stage.KICK, rng)
