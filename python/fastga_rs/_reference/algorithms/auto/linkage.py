"""Which bits belong together: average-linkage clustering by their mutual information."""

import math

import numpy as np

from ...._base.types import Array

_ONE = 2**20


def clusters(members: list[Array], order: list[int]) -> list[list[int]]:
    """Smallest first, without single bits and clusters at no distance from their sibling."""
    distances, groups = _distances(np.array(members)[:, order]), [[i] for i in order]
    found: list[list[int]] = []
    chain: list[int] = []
    active = list(range(len(order)))
    # The nearest-neighbour chain ends at two groups that are nearest to each other.
    while len(active) > 1:
        chain = chain or active[:1]
        a, previous = chain[-1], chain[-2:-1]
        candidates = previous + active
        b = candidates[int(np.argmin(distances[a, candidates]))]
        if [b] != previous:
            chain.append(b)
            continue
        del chain[-2:]
        if distances[a, b] > 0:
            found += [group for group in (groups[a], groups[b]) if len(group) > 1]
        active.remove(b)
        others, own, other = [c for c in active if c != a], len(groups[a]), len(groups[b])
        mean = (own * distances[a, others] + other * distances[b, others]) // (own + other)
        distances[a, others] = distances[others, a] = mean
        groups[a] = groups[a] + groups[b]
    return sorted(found, key=len)


def _distances(members: Array) -> Array:
    """2 - (H(i) + H(j)) / H(i, j), times `_ONE`. The diagonal is further than any pair."""
    m, c = len(members), members.T.astype(np.int64) @ members
    a, b = c.diagonal()[:, np.newaxis], c.diagonal()
    e = np.array([int(k * math.log(max(k, 1)) * 65536) for k in range(m + 1)], np.int64)
    joint = e[m] - e[c] - e[a - c] - e[b - c] - e[m + c - a - b]
    apart = 2 * e[m] - e[a] - e[m - a] - e[b] - e[m - b]
    distances: Array = np.maximum((2 * joint - apart) * _ONE // np.maximum(joint, 1), 0)
    np.fill_diagonal(distances, 2**32)
    return distances
