"""A state as points and numbers, in the layout of src/algorithms/auto/saving.rs."""

import itertools
from typing import Any

from ...._base.types import Point
from .climber import Climber
from .state import AutoState, Candidate, Kind, Stage


def save(c: AutoState, start: int) -> tuple[list[Point], list[float]]:
    lists: list[Any] = [
        [start, c.active, c.stage, c.starts_from_elite, c.is_probing],
        [c.given, c.idle, c.mark, c.gain, c.winner, c.pair_phase],
        [c.skips, c.skipped, *c.spent],
        [len(c.queue), len(c.batch), len(c.clusters)],
        *(climber.losses for climber in c.climbers),
        c.order,
    ]
    for move in c.queue + c.batch:
        lists += [[move.kind, move.is_told], move.flips]
    lists += [*c.clusters, list(map(len, c.pyramid.levels)), sorted(c.seen.keys)]
    points = [climber.point for climber in (c.climber, c.best, *c.climbers)]
    points += [(c.best.x, move.score) for move in c.batch if move.is_told]
    points += [(x, c.best.score) for level in c.pyramid.levels for x in level]
    return points, [number for own in lists for number in (len(own), *own)]


def load(c: AutoState, points: list[Point], numbers: list[float]) -> int:
    """Returns the evaluation at which the batch began."""
    stream, later = iter(numbers), iter(points[1:])

    def floats() -> list[float]:
        return list(itertools.islice(stream, int(next(stream, 0))))

    def counts() -> list[int]:
        return list(map(int, floats()))

    def climber(losses: list[float]) -> Climber:
        x, score = next(later)
        return Climber(x, score, c.seen.key_of(x), losses)

    def move() -> Candidate:
        kind, is_told = counts()
        return Candidate(counts(), Kind(kind), bool(is_told), next(later)[1] if is_told else None)

    start, c.active, stage, starts_from_elite, is_probing = counts()
    c.stage = Stage(stage)
    c.starts_from_elite = bool(starts_from_elite)
    c.is_probing = bool(is_probing)
    c.given, c.idle, c.mark, c.gain, c.winner, c.pair_phase = counts()
    c.skips, c.skipped, *c.spent = counts()
    queued, batched, clusters = counts()
    c.best, c.climbers, c.order = climber([]), [climber(floats()), climber(floats())], counts()
    c.queue, c.batch = [move() for _ in range(queued)], [move() for _ in range(batched)]
    c.clusters = [counts() for _ in range(clusters)]
    c.pyramid.levels = [[x for x, _ in itertools.islice(later, size)] for size in counts()]
    c.seen.keys = set(counts())
    return start
