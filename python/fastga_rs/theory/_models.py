"""The chain of each supported problem, with all points of one symmetry class as one state."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base import checks
from .._base.types import Array, Fitness
from .._config.algorithms import OnePlusOne
from .._config.mutations import Mutation
from ..problems import LeadingOnes, Problem, VertexCover
from ..problems._unitation import CountsOnes
from ._chain import Chain
from ._flips import flip_distribution
from ._logs import log_choose, log_sum

MAX_N = 2000
MAX_BIPARTITE_N = 120
_LOG_2 = math.log(2)


def chain_of(
    problem: Problem, mutation: Mutation | OnePlusOne, start: Any = None, target: Fitness = None
) -> Chain:
    chain = _from_uniform_start(problem, mutation)
    if start is not None:
        is_first = np.arange(len(chain.scores)) == _state(problem, start)
        chain = dataclasses.replace(chain, start=np.where(is_first, 0, -np.inf))
    if target is None:
        return chain
    goal = problem._target_score(target)
    # That of a cover is a pair, and no state that leaves an edge uncovered may reach it.
    goal = max(goal[1], -problem.n) if isinstance(goal, tuple) else goal
    if goal > chain.scores.max():
        raise ValueError(f"no point of {problem!r} has a fitness as good as the target {target}")
    moves = np.where((chain.scores < goal)[:, np.newaxis], chain.moves, -np.inf)
    return Chain(chain.start, moves, np.minimum(chain.scores, goal))


def _state(problem: Problem, start: Any) -> int:
    is_count = np.ndim(start) == 0 and not isinstance(start, str)
    if isinstance(problem, VertexCover):
        x, side = problem._space._convert("start", start), _smaller_side(problem)
        return int(x[side].sum() * ((~side).sum() + 1) + x[~side].sum())
    if is_count:
        return checks.whole("start", start, least=0, most=problem.n)
    if isinstance(problem, LeadingOnes):
        raise TypeError(
            "the chain of LeadingOnes needs random bits after the first zero, so it cannot start "
            "at a given point; give start as a number of leading ones"
        )
    return int(problem._space._convert("start", start).sum())


def _from_uniform_start(problem: Problem, mutation: Mutation | OnePlusOne) -> Chain:
    side = int(_smaller_side(problem).sum()) if isinstance(problem, VertexCover) else None
    if not side and not isinstance(problem, CountsOnes | LeadingOnes):
        raise TypeError(
            "the theory covers OneMax, Jump, LeadingOnes, Unitation (with Plateau, Trap, Cliff and "
            f"TwoMax) and VertexCover on a complete bipartite graph, not {problem!r:.60}"
        )
    n, limit = problem.n, MAX_BIPARTITE_N if side else MAX_N
    if n > limit:
        raise ValueError(f"the exact chain of this problem is limited to n ≤ {limit}, got n = {n}")
    mutation = mutation.mutation if isinstance(mutation, OnePlusOne) else mutation
    # The log probability of flipping one particular set of 0, 1, ..., n bits.
    per_set = flip_distribution(n, mutation, log=True) - log_choose(n, np.arange(n + 1))
    if side:
        return _bipartite(side, n - side, per_set)
    if isinstance(problem, CountsOnes):
        return _unitation(problem._levels(np.arange(n + 1)), per_set)
    return _leading_ones(n, per_set)


def _accepted(scores: Array) -> Array:
    """[i, j]: whether selection accepts the other state j from state i. None leave the optimum."""
    is_accepted: Array = (scores >= scores[:, np.newaxis]) & (scores < scores.max())[:, np.newaxis]
    np.fill_diagonal(is_accepted, False)
    return is_accepted


def _unitation(scores: Array, per_set: Array) -> Chain:
    n = len(scores) - 1
    counts, offers = np.arange(n + 1), np.full((n + 1, n + 1), -np.inf)
    pairs, padded = _pairs_that_matter(per_set), np.append(per_set, np.full(n + 2, -np.inf))
    # To gain d ones, flip b of the ones and d + b of the zeros.
    for ones in range((n + 1) // 2):
        zeros, width, gains = n - ones, min(ones, pairs) + 1, slice(1, n - 2 * ones + 1)
        ways = sliding_window_view(log_choose(zeros, np.arange(zeros + width)), width)[gains]
        terms = ways + sliding_window_view(padded, 2 * width - 1)[gains, ::2]
        terms += log_choose(ones, counts[:width])
        offers[ones, ones + 1 : zeros + 1] = log_sum(terms)
    # That is a quarter of the pairs. Mutation is reversible, and treats zeros and ones alike.
    start = log_choose(n, counts) - n * _LOG_2
    offers = np.maximum(offers, offers.T + start - start[:, np.newaxis])
    offers = np.maximum(offers, offers[::-1, ::-1])
    return Chain(start, np.where(_accepted(scores), offers, -np.inf), scores)


def _pairs_that_matter(per_set: Array) -> int:
    """From how many cancelling pairs of flips on the terms are below rounding.

    Pair b + 1 multiplies a term by at most (n/2)² r / (b + 1)², where r bounds the factor by which
    two more flips make a set less likely. From b = n √r on, that is below 1/4.
    """
    n = len(per_set) - 1
    later, earlier = per_set[2:], per_set[:-2]
    # No move is made of no flips, so the first ratio is never used.
    ratios = (later - np.where(later == -np.inf, 0, earlier))[1:]
    return int(n * math.exp(min(ratios.max(initial=-np.inf), 0) / 2)) + 30


def _leading_ones(n: int, per_set: Array) -> Chain:
    """The bits after the first zero stay uniform, so each further one is a fair coin."""
    counts, moves = np.arange(n + 1), np.full((n + 1, n + 1), -np.inf)

    def free_ones(bits: int) -> Array:
        return -_LOG_2 * np.minimum(counts[: bits + 1] + 1, bits)

    for prefix in range(n):
        rest = n - prefix - 1
        improving = log_sum(per_set[1:] + log_choose(rest, counts[:-1]))
        moves[prefix, prefix + 1 :] = improving + free_ones(rest)
    return Chain(free_ones(n), moves, counts)


def _smaller_side(problem: VertexCover) -> Array:
    """As a mask. It is empty unless the graph is complete bipartite."""
    u, v = problem.edges.T
    is_other_side = np.zeros(problem.n, bool)
    is_other_side[v[u == 0]] = True
    m = int(is_other_side.sum())
    is_complete = len(u) == m * (problem.n - m) and (is_other_side[u] != is_other_side[v]).all()
    return (is_other_side if 2 * m <= problem.n else ~is_other_side) & bool(is_complete)


def _ways(size: int, ones: int) -> Array:
    """[j, k]: the log of the number of ways to go from `ones` to j ones of `size` with k flips."""
    targets, flips = np.ogrid[: size + 1, : size + 1]
    gained, odd = np.divmod(flips + targets - ones, 2)
    return np.where(
        odd, -np.inf, log_choose(size - ones, gained) + log_choose(ones, flips - gained)
    )


def _bipartite(small: int, large: int, per_set: Array) -> Chain:
    """A state is the number of chosen vertices on each side."""
    a, b = np.divmod(np.arange((small + 1) * (large + 1)), large + 1)
    scores = -(small - a) * (large - b) * (small + large + 1) - a - b
    moves, is_accepted = np.full((len(a), len(a)), -np.inf), _accepted(scores)
    large_ways = [_ways(large, ones) for ones in range(large + 1)]
    per_split = sliding_window_view(per_set, large + 1)
    for ones in range(small + 1):
        # [j, k]: ending with j ones on the small side, and one particular k flips on the large.
        small_part = log_sum(_ways(small, ones)[:, :, np.newaxis] + per_split, axis=1)
        for state in np.flatnonzero(a == ones):
            targets = np.flatnonzero(is_accepted[state])
            moves[state, targets] = log_sum(
                small_part[a[targets]] + large_ways[b[state]][b[targets]]
            )
    return Chain(
        log_choose(small, a) + log_choose(large, b) - (small + large) * _LOG_2, moves, scores
    )
