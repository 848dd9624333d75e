"""Which algorithm runs."""

from .. import _backend
from .._base import checks
from .._base.types import Backend
from .._config.algorithms import (
    DEFAULT,
    DEFAULT_FOR_BATCHES,
    Algorithm,
    Auto,
    MuPlusLambda,
    OnePlusOne,
    require_algorithm,
)
from .._config.expressions import parse_algorithm
from .._config.mutations import Sweep
from .._objective import Objective
from ..problems import Problem

# What `Auto` stood for in earlier releases, on other spaces than bits.
_FORMER_AUTO = (
    OnePlusOne(Sweep(4.0)),
    MuPlusLambda(1, 16, Sweep(4.0)),
    DEFAULT,
    DEFAULT_FOR_BATCHES,
)


class StoredAuto(Auto):
    """The search on bits that a stored run began under, whatever `Auto` stands for by now."""


def choose_algorithm(
    objective: Objective, algorithm: Algorithm | None, backend: Backend, needs_points: bool = False
) -> Algorithm:
    """The given algorithm or the default, checked against the objective and the machine.

    With `needs_points`, every point that is evaluated has to be made whole.
    """
    if isinstance(algorithm, StoredAuto):
        algorithm = Auto()
    elif isinstance(algorithm, Auto):
        require_algorithm(algorithm)
        algorithm = objective._auto_algorithm()
    if algorithm is None:
        own = objective._own_algorithm() if _backend.native(backend) and not needs_points else None
        algorithm = own or objective._default_algorithm()
    require_algorithm(algorithm)
    if algorithm._prices_moves:
        _require_tailor(objective, needs_points)
        checks.require_memory(
            repr(algorithm), 20 * (algorithm._islands or 1) * objective._individual_bytes()
        )
    elif algorithm._joins_runs and (needs_points or not isinstance(objective, Problem)):
        raise ValueError(
            "islands run without Python, so they need a built-in or a compiled problem, and do not "
            "combine with repair, cache or keep; pass compile=True, or leave out islands"
        )
    algorithm._check(objective._space)
    objective._check(algorithm)
    members = 2 * getattr(algorithm, "mu", 1)
    needed = members * (objective._individual_bytes() + 200)
    if needed > checks.SMALL_MEMORY:  # the repr alone is a tenth of a short call
        checks.require_memory(f"{algorithm!r} with n = {objective.n}", needed)
    return algorithm


def keeps_front(algorithm: Algorithm | None) -> bool:
    """For an algorithm that has not been checked yet."""
    return isinstance(algorithm, Algorithm) and algorithm._keeps_front


def _require_tailor(objective: Objective, needs_points: bool) -> None:
    if objective._own_algorithm() is None:
        raise ValueError(
            "Tailored is for the built-in problems that have a search of their own, such as Tsp "
            "and MaxSat, without constraints; use IteratedLocalSearch here"
        )
    if needs_points:
        raise ValueError(
            "Tailored prices moves and not whole points, so it does not combine with repair, "
            "cache or keep; leave them out, or leave out the algorithm"
        )


def stored_choice(
    given: Algorithm | None, text: str, was_default: bool | None, space: str
) -> Algorithm | None:
    """The algorithm that a stored run goes on under, if the call leaves the choice to us.

    A file without `was_default` does not say how its algorithm was chosen, so it may have been.
    """
    if not isinstance(given, Auto):
        return given if given is not None or was_default is False else _stored(text)
    is_former = text == "Auto()" or (space != "bits" and parse_algorithm(text) in _FORMER_AUTO)
    return _stored(text) if is_former else given


def _stored(text: str) -> Algorithm:
    return StoredAuto() if text == "Auto()" else parse_algorithm(text)
