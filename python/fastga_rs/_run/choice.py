"""Which algorithm runs."""

from .. import _backend
from .._base import checks
from .._base.types import Backend
from .._config.algorithms import Algorithm, Auto, require_algorithm
from .._config.expressions import parse_algorithm
from .._objective import Objective


def choose_algorithm(
    objective: Objective, algorithm: Algorithm | None, backend: Backend
) -> Algorithm:
    """The given algorithm or the default, checked against the objective and the machine."""
    if algorithm is None or (isinstance(algorithm, Auto) and not objective._space._is_bits):
        own = objective._own_algorithm() if _backend.native(backend) else None
        algorithm = own or objective._default_algorithm()
    require_algorithm(algorithm)
    algorithm._check(objective._space)
    members = 2 * getattr(algorithm, "mu", 1)
    needed = members * (objective._individual_bytes() + 200)
    checks.require_memory(f"{algorithm!r} with n = {objective.n}", needed)
    return algorithm


def stored_default(text: str, was_default: bool | None) -> Algorithm | None:
    """The algorithm that a stored run goes on under when the call names none.

    A file without `was_default` does not say how its algorithm was chosen, so it may have been.
    """
    return None if was_default is False else parse_algorithm(text)
