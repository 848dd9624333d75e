"""The Markov chain of an elitist search, and what can be computed from it."""

from dataclasses import dataclass

import numpy as np

from .._base.types import Array
from ._logs import log_sum, log_times
from ._plateau import solve_plateau

# Sampling follows every change of state, and on a wide plateau there are astronomically many.
_MAX_CHANGES_PER_RUN = 10**5
_MAX_CHANGES = 10**9


@dataclass(frozen=True)
class Chain:
    # The log probability of starting in each state.
    start: Array
    # The log probability that one iteration leads from state i to another state j.
    moves: Array
    # Moves never lower it, and its maximum marks the optimum, from which there are none.
    scores: Array

    @property
    def is_optimal(self) -> Array:
        return np.asarray(self.scores == self.scores.max())

    def log_expected_runtime(self) -> float:
        iterations = self._log_costs(np.zeros(len(self.scores)), self.is_optimal)
        return float(np.logaddexp(0, log_sum(log_times(self.start, iterations))))

    def _log_costs(self, cost_per_iteration: Array, is_final: Array) -> Array:
        """The expected total cost from each state, solved from the best score downwards."""
        totals = np.full(len(self.scores), -np.inf)
        for score in np.unique(self.scores[~is_final])[::-1]:
            is_inside = (self.scores == score) & ~is_final
            rows = self.moves[is_inside]
            outward = rows[:, ~is_inside]
            costs = np.logaddexp(
                cost_per_iteration[is_inside], log_sum(log_times(outward, totals[~is_inside]))
            )
            totals[is_inside] = solve_plateau(rows[:, is_inside], log_sum(outward), costs)
        return totals

    def _can_finish(self) -> Array:
        found = newest = self.is_optimal
        while newest.any():
            newest = (self.moves[:, newest] > -np.inf).any(axis=1) & ~found
            found = found | newest
        return found

    def sample(self, runs: int, rng: np.random.Generator) -> Array:
        leaving, is_stuck = log_sum(self.moves), ~self._can_finish()
        is_final = self.is_optimal | is_stuck
        changes = log_sum(log_times(self.start, self._log_costs(leaving, is_final)))
        if changes > np.log(min(_MAX_CHANGES_PER_RUN, _MAX_CHANGES / runs)):
            raise ValueError(
                f"a run changes its state about 10^{changes / np.log(10):.1f} times, which is too "
                f"many to sample {runs} runs; use expected_runtime or success_probability"
            )
        ends = np.exp(self.moves - np.where(is_final, 0, leaving)[:, np.newaxis]).cumsum(axis=1)
        states = _draw(np.exp(self.start).cumsum()[np.newaxis], np.zeros(runs, int), rng)
        runtimes, active = np.ones(runs), np.flatnonzero(~is_final[states])
        with np.errstate(divide="ignore", over="ignore"):
            hazards = -np.log1p(-np.exp(leaving.clip(max=0)))
            while len(active):
                now = states[active]
                runtimes[active] += np.floor(rng.exponential(size=len(now)) / hazards[now]) + 1
                states[active] = _draw(ends, now, rng)
                active = active[~is_final[states[active]]]
        if np.isinf(runtimes).any():
            raise OverflowError(
                "the runtimes are beyond a float; use expected_runtime with log=True"
            )
        return np.where(is_stuck[states], np.inf, runtimes)

    def success_probabilities(self, budgets: list[int]) -> Array:
        """Squares the transition matrix, and multiplies the powers that make up each budget."""
        moves, states = np.exp(self.moves), np.tile(np.exp(self.start), (len(budgets), 1))
        iterations = [max(budget - 1, 0) for budget in budgets]
        for bit in range(max(iterations, default=0).bit_length()):
            if bit:
                moves = moves @ moves
            # Taken from the moves each time: powers of a rounded 1 - 1e-20 would never leave.
            np.fill_diagonal(moves, 0)
            moves /= np.maximum(moves.sum(axis=1, keepdims=True), 1)
            np.fill_diagonal(moves, (1 - moves.sum(axis=1)).clip(0))
            has_bit = [bool(count >> bit & 1) for count in iterations]
            states[has_bit] = states[has_bit] @ moves
        return np.where(
            [budget > 0 for budget in budgets],
            states[:, self.is_optimal].sum(axis=1).clip(max=1),
            0,
        )


def _draw(ends: Array, rows: Array, rng: np.random.Generator) -> Array:
    """An index from each of these rows of cumulative weights, by bisection."""
    draws = rng.random(len(rows)) * ends[rows, -1]
    low, high = np.zeros(len(rows), int), np.full(len(rows), ends.shape[1] - 1)
    for _ in range(ends.shape[1].bit_length()):
        middle = (low + high) // 2
        is_past = ends[rows, middle] <= draws
        low = np.where(is_past, np.minimum(middle + 1, high), low)
        high = np.where(is_past, high, middle)
    return low
