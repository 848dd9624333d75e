"""Remembers scores, so that a point is not evaluated again."""

import hashlib
from collections import OrderedDict
from collections.abc import Iterator

from .._base import checks
from .._base.types import Array, Score
from .rows import Evaluate, one_at_a_time

_DEFAULT_CACHE = 100_000


def capacity_of(cache: bool | int | None) -> int:
    if not cache:
        return 0
    return _DEFAULT_CACHE if cache is True else checks.whole("cache", cache)


def cached(evaluate: Evaluate, capacity: int) -> Evaluate:
    """Remembers the points used last, by a digest, so that an entry is small for any n."""
    known: OrderedDict[bytes, Score] = OrderedDict()

    def evaluate_new(rows: Array) -> Iterator[Score]:
        keys = [hashlib.blake2b(row.tobytes(), digest_size=16).digest() for row in rows]
        found = {key: known[key] for key in keys if key in known}
        new = {key: index for index, key in enumerate(keys) if key not in found}
        scores = one_at_a_time(evaluate(rows[list(new.values())]) if new else ())
        for key in keys:
            if key not in found:
                found[key] = next(scores)
            known[key] = found[key]
            known.move_to_end(key)
            if len(known) > capacity:
                known.popitem(last=False)
            yield found[key]

    return evaluate_new
