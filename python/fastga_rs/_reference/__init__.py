"""The readable twin of the Rust engine, and the fallback when that is missing.

The files mirror src/. Offspring are whole arrays and are evaluated in full, by the `_score` of
the classes in `problems`. For one seed the runs are those of the engine, bit for bit.
"""

from .mutation.mutator import Mutator
from .packed import Packed
from .run import Run
from .sampler import Sampler
from .script import ScriptRun as ScriptRun

__all__ = ["Mutator", "Packed", "Run", "Sampler"]
