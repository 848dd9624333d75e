"""The expected costs among states of equal fitness, between which the search wanders."""

import numpy as np

from .._base.types import Array
from ._logs import log_sum, log_times


class _Rows:
    """Rows of logarithms, kept as scaled floats too, in which they combine far quicker."""

    def __init__(self, logs: Array) -> None:
        self._logs, self._scaled = logs, np.zeros(logs.shape)
        self._tops = np.full(len(logs), -np.inf)

    def finish(self, i: int) -> None:
        """Takes note of row i left of the diagonal, which no longer changes."""
        self._tops[i] = top = self._logs[i, :i].max(initial=-np.inf)
        if top > -np.inf:
            self._scaled[i, :i] = np.exp(self._logs[i, :i] - top)

    def combine(self, i: int, weights: Array) -> Array:
        """The weighted sum of the rows after i, in the columns before i."""
        sizes = weights + self._tops[i + 1 :]
        if (top := sizes.max(initial=-np.inf)) == -np.inf:
            return np.full(i, -np.inf)
        sums = np.einsum("k,kj->j", np.exp(sizes - top), self._scaled[i + 1 :, :i])
        result: Array = np.log(np.maximum(sums, 1e-300)) + top
        # Only where a sum is this small can terms that underflowed matter.
        weak = np.flatnonzero(sums < 1e-280)
        result[weak] = log_sum(weights[:, np.newaxis] + self._logs[i + 1 :, weak], axis=0)
        return result


def solve_plateau(inner: Array, exits: Array, costs: Array) -> Array:
    """Eliminates states one by one without a subtraction (Grassmann, Taksar and Heyman).

    All are logarithms: the moves among the states, the chance of leaving them, and each
    iteration's cost with the expected cost after leaving. The arguments are overwritten.
    """
    if (size := len(costs)) == 1:
        return np.where(exits == -np.inf, np.inf, costs - np.where(exits == -np.inf, 0, exits))
    leaving, totals = np.empty(size), np.empty(size)
    rows, columns = _Rows(inner), _Rows(inner.T)
    # Crout's order: row and column i take in all detours through the states after i at once.
    # Above the diagonal, `inner` then holds the expected visits to those states.
    for i in reversed(range(size)):
        visits, after = inner[i, i + 1 :], slice(i + 1, size)
        inner[i, :i] = np.logaddexp(inner[i, :i], rows.combine(i, visits))
        exits[i] = np.logaddexp(exits[i], log_sum(visits + exits[after]))
        costs[i] = np.logaddexp(costs[i], log_sum(log_times(visits, costs[after])))
        leaving[i] = np.logaddexp(exits[i], log_sum(inner[i, :i]))
        if leaving[i] == -np.inf:  # a dead end: as good as an exit at infinite cost
            leaving[i], exits[i], costs[i] = 0, 0, np.inf
        arrivals = np.logaddexp(inner[:i, i], columns.combine(i, inner[after, i]))
        inner[:i, i] = arrivals - leaving[i]
        rows.finish(i)
        columns.finish(i)
    for i in range(size):
        later = log_sum(log_times(inner[i, :i], totals[:i]))
        totals[i] = np.logaddexp(costs[i], later) - leaving[i]
    return totals
