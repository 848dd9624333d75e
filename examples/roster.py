"""Makes a roster of two weeks that keeps every rule and grants as many wishes as it can."""

import numpy as np

import fastga_rs as fg

STAFF, DAYS = 8, 14
NEEDED = {"E": 2, "L": 2, "N": 1}  # on the early, late and night shift of each day
OFF = "."
wants_off = np.random.default_rng(0).random((STAFF, DAYS)) < 0.25


def refused_wishes(x: np.ndarray) -> int:
    return int((wants_off & (x != OFF)).sum())


def broken_rules(roster: np.ndarray) -> list[int]:
    """Counting each breach, and not only whether there is one, shows the search its way."""
    is_night = roster == "N"
    gaps = sum((need - (roster == s).sum(axis=0)).clip(min=0).sum() for s, need in NEEDED.items())
    short_rests = (is_night[:, :-1] & ~is_night[:, 1:] & (roster[:, 1:] != OFF)).sum()
    extra_shifts = ((roster != OFF).sum(axis=1) - 10).clip(min=0).sum()
    return [gaps, short_rests, extra_shifts]


shifts = fg.Choices([*NEEDED, OFF], (STAFF, DAYS))
result = fg.minimize(refused_wishes, shifts, constraints=broken_rules, compile=True, seed=1)
if not result.feasible:
    raise SystemExit(f"The best roster still has {result.violation:.0f} breaches.")

for number, row in enumerate(result.x, 1):
    print(number, *row)
print(f"All rules hold, and {result.fitness} of {wants_off.sum()} wishes are refused.")
