"""Plans a van's round through the stops of a CSV file, and draws it. Needs matplotlib."""

from pathlib import Path

import fastga_rs as fg

# The titles lat and lon tell the reader that distances are kilometres on the Earth.
stops = fg.problems.Tsp.read(Path(__file__).parent / "data" / "deliveries.csv")
result = fg.optimize(stops, seed=1)

names = stops.decode(result.x)
depot = names.index("Depot")
print(f"The round is {result.fitness:.1f} km long:")
print(" > ".join([*names[depot:], *names[:depot], "Depot"]))

# On some days the van stays at the garage overnight, and need not return.
one_way = stops.open_path(start="Depot", end="Garage")
print(f"Ending at the garage takes {fg.optimize(one_way, seed=1).fitness:.1f} km.")

fg.plots.tour(stops, result).figure.savefig("round.png", dpi=150)
print("The map is in round.png.")
