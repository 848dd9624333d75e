"""Type names shared by the package."""

from typing import Any, Literal, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Backend: TypeAlias = Literal["rust", "python"] | None
Seed: TypeAlias = "int | np.integer[Any] | np.random.SeedSequence | np.random.Generator | None"

# A fitness is in the user's terms: a number, or a tuple of numbers.
Fitness: TypeAlias = Any
# A score is what algorithms compare: greater is better, and None stands for NaN.
Score: TypeAlias = Any
Point: TypeAlias = tuple[Array, Score]
# The evaluation of the last progress, and the algorithm's points and numbers.
State: TypeAlias = tuple[int, list[Point], list[float]]
