"""Points and values, shortened for people to read."""

from collections.abc import Iterable
from typing import Any

import numpy as np

_WIDTH = 60


def shortened(parts: Iterable[str], width: int = _WIDTH, gap: str = " ") -> tuple[str, bool]:
    """As many of the parts as fit in about `width` columns, and whether those are all."""
    text = ""
    for index, part in enumerate(parts):
        if index and len(text) + len(gap) + len(part) > width:
            return f"{text}{gap}...", False
        if len(part) > width:
            return f"{part[:width]}...", False
        text += f"{gap}{part}" if index else part
    return text, True


def describe_fitness(fitness: Any) -> str:
    from decimal import Decimal

    if isinstance(fitness, tuple):
        return f"({shortened(map(describe_fitness, fitness), gap=', ')[0]})"
    # Python refuses to print an integer of thousands of digits.
    is_huge = isinstance(fitness, int) and abs(fitness) >= 10**_WIDTH
    return f"{Decimal(fitness):.12e}" if is_huge else str(fitness)


def describe_point(x: Any, width: int = _WIDTH) -> str:
    if isinstance(x, dict):
        parts = (f"{name!r}: {describe_point(value, 20)}" for name, value in x.items())
        text, is_whole = shortened(parts, 3 * width, ", ")
        return f"{{{text}}}" + ("" if is_whole else f" ({len(x):,} variables)")
    if not isinstance(x, np.ndarray):
        text = f"{x:.6g}" if isinstance(x, float) else " ".join(repr(x).split())
        return shortened([text], 2 * width)[0]
    start = x[: width + 1].tolist()
    if x.dtype == bool:
        bits = shortened((str(int(bit)) for bit in start), width, "")[0]
        return f"{bits} ({np.count_nonzero(x):,} of {len(x):,} set)"
    text, is_whole = shortened((describe_point(value, 20) for value in start), width)
    return f"[{text}]" + ("" if is_whole else f" ({len(x):,} in all)")
