"""Remembers scores, so that a point is not evaluated again."""

import hashlib
from collections import OrderedDict
from collections.abc import Iterator

from .._base import checks
from .._base.types import Array, Score
from .rows import Evaluate

_DEFAULT_CACHE = 100_000


def cached(evaluate: Evaluate, cache: bool | int) -> Evaluate:
    """Remembers the points used last, by a digest, so that an entry is small for any n."""
    capacity = _DEFAULT_CACHE if cache is True else checks.whole("cache", cache)
    known: OrderedDict[bytes, Score] = OrderedDict()

    def evaluate_new(rows: Array) -> Iterator[Score]:
        keys = [hashlib.blake2b(row.tobytes(), digest_size=16).digest() for row in rows]
        found = {key: known[key] for key in keys if key in known}
        new = {key: index for index, key in enumerate(keys) if key not in found}
        scores = iter(evaluate(rows[list(new.values())]) if new else ())
        for key in keys:
            if key not in found:
                found[key] = next(scores)
            known[key] = found[key]
            known.move_to_end(key)
            if len(known) > capacity:
                known.popitem(last=False)
            yield found[key]

    return evaluate_new
