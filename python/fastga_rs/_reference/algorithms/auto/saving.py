"""A course as points and numbers, in the layout of src/algorithms/auto/saving.rs."""

import itertools
from typing import Any

from ...._base.types import Point
from .course import Course, Kind, Move, Stage
from .walker import Walker


def save(c: Course, start: int) -> tuple[list[Point], list[float]]:
    lists: list[Any] = [
        [start, c.active, c.stage, c.hands_over, c.is_probing],
        [c.given, c.idle, c.mark, c.gain, c.winner, c.spell],
        [c.rest, c.rested, *c.spent],
        [len(c.queue), len(c.batch), len(c.clusters)],
        *(walker.losses for walker in c.walkers),
        c.order,
    ]
    for move in c.queue + c.batch:
        lists += [[move.kind, move.is_heard], move.flips]
    lists += [*c.clusters, list(map(len, c.pyramid.levels)), sorted(c.seen.keys)]
    points = [walker.point for walker in (c.walker, c.best, *c.walkers)]
    points += [(c.best.x, move.score) for move in c.batch if move.is_heard]
    points += [(x, c.best.score) for level in c.pyramid.levels for x in level]
    return points, [number for own in lists for number in (len(own), *own)]


def load(c: Course, points: list[Point], numbers: list[float]) -> int:
    """Returns the evaluation at which the batch began."""
    stream, later = iter(numbers), iter(points[1:])

    def floats() -> list[float]:
        return list(itertools.islice(stream, int(next(stream, 0))))

    def counts() -> list[int]:
        return list(map(int, floats()))

    def walker(losses: list[float]) -> Walker:
        x, score = next(later)
        return Walker(x, score, c.seen.key_of(x), losses)

    def move() -> Move:
        kind, is_heard = counts()
        return Move(counts(), Kind(kind), bool(is_heard), next(later)[1] if is_heard else None)

    start, c.active, stage, hands_over, is_probing = counts()
    c.stage, c.hands_over, c.is_probing = Stage(stage), bool(hands_over), bool(is_probing)
    c.given, c.idle, c.mark, c.gain, c.winner, c.spell = counts()
    c.rest, c.rested, *c.spent = counts()
    queued, batched, clusters = counts()
    c.best, c.walkers, c.order = walker([]), [walker(floats()), walker(floats())], counts()
    c.queue, c.batch = [move() for _ in range(queued)], [move() for _ in range(batched)]
    c.clusters = [counts() for _ in range(clusters)]
    c.pyramid.levels = [[x for x, _ in itertools.islice(later, size)] for size in counts()]
    c.seen.keys = set(counts())
    return start
