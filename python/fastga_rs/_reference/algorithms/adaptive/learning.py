"""What the search learns: the shares of its moves, its losses, and its penalties."""

import bisect
import functools
import math
import operator
import struct
from collections.abc import Iterable, Iterator
from typing import Any

from ...._base.scores import Entries

_OTHERS, _PRIOR_TRIES, _LEAST, _LEAST_OF_CHEAP = 0.12, 32, 0.2, 0.9
_BIN_BITS, _FADED, _HOPELESS = 50, 0.01, 20
_SAMPLES, _FACTORS = 32, (1e-4, 1e12)


def _total(numbers: Iterable[float]) -> float:
    """From left to right, which `sum` is not in every version of Python."""
    return functools.reduce(operator.add, numbers, 0.0)


def taken(numbers: Iterator[Any], count: float) -> list[Any]:
    own = [number for _, number in zip(range(int(count)), numbers, strict=False)]
    if len(own) < count:
        raise ValueError("the saved state does not fit this algorithm")
    return own


def table(numbers: Iterator[float], width: int) -> list[list[float]]:
    """Rows that follow their count."""
    return [taken(numbers, width) for _ in range(int(taken(numbers, 1)[0]))]


class Shares:
    def __init__(self, kinds: int) -> None:
        self._counts, self._ends = [[0.0, 0.0] for _ in range(kinds)], [0.0] * kinds
        self.update(1, is_long=False)

    def pick(self, unit: float) -> int:
        return min(bisect.bisect_right(self._ends, unit), len(self._ends) - 1)

    def observe(self, kind: int, change: float) -> None:
        self._counts[kind][0] += 1
        self._counts[kind][1] += math.sqrt(change)

    def update(self, kept: float, is_long: bool) -> None:
        tries, gain = map(_total, zip(*self._counts, strict=True))
        mean, total = gain / tries if gain > 0 else 1, 0.0
        for kind, (tries, gain) in enumerate(self._counts):
            prior = _OTHERS / (len(self._ends) - 1) if kind else 1
            quality = (gain / mean + _PRIOR_TRIES * prior) / (tries + _PRIOR_TRIES)
            least = _LEAST_OF_CHEAP if is_long and not kind else _LEAST
            total += max(quality * quality, least * prior)
            self._ends[kind], self._counts[kind] = total, [tries * kept, gain * kept]
        self._ends = [end / total for end in self._ends]

    def save(self) -> list[float]:
        return [*(number for counts in self._counts for number in counts), *self._ends]

    def load(self, numbers: Iterator[float]) -> None:
        self._counts = [taken(numbers, 2) for _ in self._counts]
        self._ends = taken(numbers, len(self._ends))


def _loss(key: int) -> float:
    return float(struct.unpack("d", struct.pack("q", key << _BIN_BITS))[0])


class Losses:
    def __init__(self) -> None:
        self._counts: dict[int, float] = {}

    def observe(self, loss: float) -> None:
        key = struct.unpack("q", struct.pack("d", loss))[0] >> _BIN_BITS
        self._counts[key] = self._counts.get(key, 0) + 1

    def quantile(self, share: float) -> float:
        bins = sorted(self._counts.items())
        left = share * _total(count for _, count in bins)
        for key, count in bins:
            if (left := left - count) <= 0:
                return _loss(key)
        return 0.0

    def nearer_to(self, share: float, temperature: float) -> float:
        ratios = [(_loss(key) / temperature, count) for key, count in sorted(self._counts.items())]
        total = _total(count for _, count in ratios)
        accepted = _total(count * math.exp(-ratio) for ratio, count in ratios if ratio < _HOPELESS)
        factor = math.log(accepted / total) / math.log(share) if accepted else 2
        return temperature * min(max(factor, 0.5), 2) if total else 0.0

    def fade(self, kept: float) -> None:
        self._counts = {key: n * kept for key, n in self._counts.items() if n * kept > _FADED}

    def save(self) -> list[float]:
        return [len(self._counts), *(x for pair in sorted(self._counts.items()) for x in pair)]

    def load(self, numbers: Iterator[float]) -> None:
        self._counts = {int(key): count for key, count in table(numbers, 2)}


class Unit:
    """The mean size of the first changes."""

    def __init__(self, samples: float = 0, total: float = 0) -> None:
        self.samples, self.total = samples, total

    def observe(self, change: float) -> None:
        if self.samples < _SAMPLES and change and math.isfinite(change):
            self.samples, self.total = self.samples + 1, self.total + abs(change)

    def size(self) -> float:
        return self.total / self.samples if self.samples else 1.0


class Penalties:
    def __init__(self) -> None:
        self._fitness, self._unseen = Unit(), 1.0
        self._entries: dict[int, tuple[float, Unit]] = {}

    def price(self, loss: float, old: Entries, new: Entries) -> float:
        self._fitness.observe(loss)
        before, after = dict(old), dict(new)
        for key in sorted(before | after):
            if before.get(key) != after.get(key):
                change = after.get(key, 0) - before.get(key, 0)
                factor, unit = self._entries.setdefault(key, (self._unseen, Unit()))
                unit.observe(change)
                loss += factor * self._fitness.size() * (change / unit.size())
        return loss

    def update(self, broken: Entries, rise: float, fall: float) -> None:
        keys = dict(broken)
        for key, (factor, unit) in self._entries.items():
            new = factor * (rise if key in keys else fall)
            self._entries[key] = min(max(new, _FACTORS[0]), _FACTORS[1]), unit
        self._unseen = max(self._unseen * fall, _FACTORS[0])

    def save(self) -> list[float]:
        numbers = [self._fitness.samples, self._fitness.total, self._unseen, len(self._entries)]
        for key, (factor, unit) in sorted(self._entries.items()):
            numbers += [key, factor, unit.samples, unit.total]
        return numbers

    def load(self, numbers: Iterator[float]) -> None:
        *fitness, self._unseen = taken(numbers, 3)
        self._fitness, rows = Unit(*fitness), table(numbers, 4)
        self._entries = {int(key): (factor, Unit(*unit)) for key, factor, *unit in rows}
