"""Interleaved timing, and the rows that all suites report."""

import statistics
import time
from dataclasses import dataclass

REPEATS = 5
SAMPLE_SECONDS = 0.1


@dataclass(frozen=True)
class Row:
    workload: str
    # What `value` is: a peer's cost over ours, unless it names a unit.
    measure: str
    value: float
    low: float
    high: float
    at_least: float | None = None
    at_most: float | None = None
    ours_ns: float | None = None

    @classmethod
    def of(cls, workload, measure, samples, **more):
        return cls(
            workload, measure, statistics.median(samples), min(samples), max(samples), **more
        )

    @property
    def target(self):
        if self.at_least is not None:
            return f"≥ {self.at_least:g}: {'met' if self.value >= self.at_least else 'MISSED'}"
        if self.at_most is not None:
            return f"≤ {self.at_most:g}: {'met' if self.value <= self.at_most else 'MISSED'}"
        return ""


def cost(work):
    """Seconds for each unit, where `work()` returns how many units it did."""
    started, units = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - started) < SAMPLE_SECONDS:
        units += work()
    return elapsed / units


def interleaved(works, repeats=REPEATS):
    for work in works:
        work()  # compiles, and warms the caches
    return list(zip(*([cost(work) for work in works] for _ in range(repeats)), strict=True))


def compare(workload, ours, peers, targets=None, repeats=REPEATS):
    own, *others = interleaved([ours, *peers.values()], repeats)
    for name, theirs in zip(peers, others, strict=True):
        ratios = [their / our for their, our in zip(theirs, own, strict=True)]
        yield Row.of(
            workload,
            name,
            ratios,
            at_least=(targets or {}).get(name),
            ours_ns=statistics.median(own) * 1e9,
        )


def counted(units, action):
    """Makes a work of an action that does a known number of units."""

    def work():
        action()
        return units

    return work
