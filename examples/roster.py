"""Makes a roster of two weeks that keeps every rule and grants as many wishes as it can."""

import numpy as np

import fastga_rs as fg

STAFF, DAYS = 8, 14
NEEDED = {"E": 2, "L": 2, "N": 1}  # on the early, late and night shift of each day
OFF = "."
wants_off = np.random.default_rng(0).random((STAFF, DAYS)) < 0.25


def refused_wishes(roster: np.ndarray) -> int:
    return (wants_off & (roster != OFF)).sum()


def rules(roster: np.ndarray) -> dict[str, np.ndarray]:
    """A rule has an entry for each day or person, which is at most 0 where the rule is kept."""
    is_night, works = roster == "N", roster != OFF
    return {
        "cover": np.array([need - (roster == shift).sum(axis=0) for shift, need in NEEDED.items()]),
        "rest after nights": (is_night[:, :-1] & ~is_night[:, 1:] & works[:, 1:]).sum(axis=1),
        "at most ten shifts": works.sum(axis=1) - 10,
    }


shifts = fg.Choices([*NEEDED, OFF], (STAFF, DAYS))
result = fg.minimize(refused_wishes, shifts, constraints=rules, compile=True, seed=1)
if not result.feasible:
    raise SystemExit(f"The best roster still breaks {result.violations}.")

for number, row in enumerate(result.x, 1):
    print(number, *row)
print(f"All rules hold, and {result.fitness} of {wants_off.sum()} wishes are refused.")
