"""Places 12 sensors on a floor so that they watch as much of it as possible."""

import numpy as np

import fastga_rs as fg

SENSORS, RANGE = 12, 5.0

# The floor is an L of square metres, and a sensor may hang over any of 300 of them.
floor = np.array([(x, y) for x in range(40) for y in range(30) if x < 20 or y < 15])
mounts = np.random.default_rng(0).choice(floor, 300, replace=False)
sees = np.linalg.norm(mounts[:, np.newaxis] - floor, axis=2) <= RANGE


def watched(chosen: np.ndarray) -> int:
    return int(sees[chosen].any(axis=0).sum())


# Every point of this space has exactly 12 sensors, so no penalty is needed.
space = fg.Subsets(len(mounts), SENSORS)
compiled = fg.maximize(watched, space, compile=True, max_evaluations=10**6, seed=1)
plain = fg.maximize(watched, space, max_evaluations=10**4, seed=1)

greedy = np.zeros(len(mounts), bool)
for _ in range(SENSORS):
    unseen = ~sees[greedy].any(axis=0)
    greedy[sees[:, unseen].sum(axis=1).argmax()] = True

for name, run in {"Compiled": compiled, "In plain Python": plain}.items():
    speed = run.evaluations / run.seconds
    print(f"{name}, the search watches {run.fitness} m², at {speed:,.0f} evaluations a second.")
print(f"Placing the best sensor each time watches {watched(greedy)} of the {len(floor)} m².")
print("The sensors hang at", mounts[compiled.x].tolist())
