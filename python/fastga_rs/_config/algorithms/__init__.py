"""Algorithms: frozen values that a run never changes."""

from ..mutations import PowerLaw
from .adaptive_annealing import AdaptiveAnnealing as AdaptiveAnnealing
from .algorithm import Algorithm as Algorithm
from .algorithm import require_algorithm as require_algorithm
from .annealing import Annealing as Annealing
from .auto import Auto as Auto
from .gsemo import Gsemo as Gsemo
from .iterated_local_search import IteratedLocalSearch as IteratedLocalSearch
from .mu_plus_lambda import MuPlusLambda as MuPlusLambda
from .one_plus_lambda_lambda import OnePlusLambdaLambda as OnePlusLambdaLambda
from .one_plus_one import OnePlusOne as OnePlusOne
from .scripts import Script as Script
from .scripts import script as script
from .tailored import Tailored as Tailored

DEFAULT = OnePlusOne(PowerLaw(at_least_one=True))
# Its λ is fixed, so that the number of workers never changes the run.
DEFAULT_FOR_BATCHES = MuPlusLambda(1, 16, DEFAULT.mutation)
# With constraints, or on other variables than bits and permutations.
DEFAULT_ADAPTIVE = AdaptiveAnnealing()
DEFAULT_ADAPTIVE_FOR_BATCHES = AdaptiveAnnealing(batch=16)
