"""Every kind of seed becomes one integer that repeats the run."""

import os

import numpy as np

from .._base import checks
from .._base.types import Array, Seed

# Seeds that we choose stay exact in JSON readers and spreadsheets that use doubles.
_BITS = 49
_MOST = 2**4096


def resolve_seed(seed: Seed) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(8)) >> 64 - _BITS
    if isinstance(seed, (int, np.integer)):
        return checks.whole("seed", seed, least=0, most=_MOST)
    if isinstance(seed, np.random.SeedSequence):
        return int(seed.generate_state(1, np.uint64)[0]) >> 64 - _BITS
    if isinstance(seed, np.random.Generator):
        return int(seed.bit_generator.random_raw()) % (1 << _BITS)
    raise TypeError(f"seed must be an int, None, a SeedSequence or a Generator, got {seed!r}")


def seed_key(seed: int) -> int:
    """The 64 bits that the engine takes."""
    return (
        seed if seed < 2**64 else int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    )


def seeds_of_runs(seed: int, runs: int) -> Array:
    """Distinct seeds, of which the first do not change when more are asked for.

    They are consecutive, since the engine hashes every seed.
    """
    return np.arange(runs, dtype=np.uint64) + np.uint64(resolve_seed(np.random.SeedSequence(seed)))
