"""The rivals that papers compare heavy-tailed mutation with. See docs/studies.md.

Each is a script in a file of its own, to be run as it is or copied. `using` changes its settings.
Each that mutates has the rate 1/n, or with `beta=` draws a rate α/n from the power law.
"""

from ._parts import mutation_rate, non_dominated_ranks

# isort: split
# These import the parts from here, so that a copy of a file works as it is.
from ._compact_ga import compact_ga
from ._move_acceptance import move_acceptance
from ._mu_comma_lambda import mu_comma_lambda
from ._nsga2 import nsga2
from ._self_adjusting_comma import self_adjusting_comma
from ._sms_emoa import sms_emoa
from ._stagnation_detection import stagnation_detection
from ._stagnation_detection_rls import stagnation_detection_rls
from ._umda import umda

__all__ = [
    "compact_ga",
    "move_acceptance",
    "mu_comma_lambda",
    "mutation_rate",
    "non_dominated_ranks",
    "nsga2",
    "self_adjusting_comma",
    "sms_emoa",
    "stagnation_detection",
    "stagnation_detection_rls",
    "umda",
]
