"""The points of each space, and the edits to them."""

from collections.abc import Callable
from typing import Any

from .bits import Bits
from .genome import Genome
from .permutations import Permutations
from .variables import Variables

GENOMES: dict[str, Callable[[Any], Genome]] = {
    "bits": Bits,
    "permutations": Permutations,
    "variables": Variables,
}
