"""Algorithms: frozen values that a run never changes."""

from dataclasses import dataclass
from typing import Any

from . import _checks
from ._mutations import Mutation, PowerLaw, PowerLawFlips, require_mutation
from ._settings import Settings
from ._spaces import Space

LAMBDA_RULES = ("self-adjusting", "heavy-tailed", "all-heavy-tailed")


class Algorithm(Settings):
    """The base of all algorithms. In each, an offspring as good as its parent is accepted."""

    def _check(self, space: Space) -> None:
        """Refuses a space that the settings do not fit."""
        if (mutation := getattr(self, "mutation", None)) is not None:
            mutation._check(space)


def require_algorithm(algorithm: Any) -> None:
    if isinstance(algorithm, Mutation):
        raise TypeError(f"{algorithm!r} is a mutation; the algorithm is OnePlusOne({algorithm!r})")
    if not isinstance(algorithm, Algorithm) or type(algorithm) is Algorithm:
        raise TypeError(f"algorithm must be like OnePlusOne(PowerLaw(1.5)), got {algorithm!r}")


@dataclass(frozen=True, repr=False)
class OnePlusOne(Algorithm):
    """The (1+1) EA: one parent, one offspring. With `PowerLaw` it is the paper's algorithm."""

    mutation: Mutation = PowerLaw()
    _positional = 1

    def __post_init__(self) -> None:
        require_mutation(self.mutation)


@dataclass(frozen=True, repr=False)
class MuPlusLambda(Algorithm):
    """The (μ+λ) EA: the best `mu` of `mu` parents and `lam` offspring survive, newest first.

    `crossover` is the probability that two random parents are crossed uniformly before the
    mutation; True means always.
    """

    mu: int
    lam: int
    mutation: Mutation = PowerLaw()
    crossover: float = 0.0
    _positional = 3

    def __post_init__(self) -> None:
        self._set("mu", _checks.whole("mu", self.mu))
        self._set("lam", _checks.whole("lam", self.lam, most=2**53))
        require_mutation(self.mutation)
        chance = float(self.crossover) if isinstance(self.crossover, bool) else self.crossover
        self._set("crossover", _checks.real("crossover", chance))
        if not 0 <= self.crossover <= 1:
            raise ValueError(f"crossover must be a probability from 0 to 1, got {self.crossover}")

    def _check(self, space: Space) -> None:
        super()._check(space)
        if self.crossover and not space._is_bits:
            raise ValueError("uniform crossover works on bit strings only; leave crossover at 0")


@dataclass(frozen=True, repr=False)
class OnePlusLambdaLambda(Algorithm):
    """The (1+(λ,λ)) GA in its practical form, which evaluates no copy of a known point.

    `lam` is a number, "self-adjusting" (λ/1.5 after an improvement, else λ·1.5^¼),
    "heavy-tailed" (from the power law with exponent `beta`, up to n/2) or "all-heavy-tailed"
    (the mutation rate and the crossover bias too, each α/√n with exponent 1.1).
    """

    lam: int | str = "self-adjusting"
    beta: float = 2.5
    _positional = 1

    def __post_init__(self) -> None:
        self._set("beta", _checks.above("beta", self.beta, 1))
        if not isinstance(self.lam, str):
            self._set("lam", _checks.whole("lam", self.lam))
        elif self.lam not in LAMBDA_RULES:
            raise ValueError(f"lam must be a number or one of {LAMBDA_RULES}, got {self.lam!r}")

    def _check(self, space: Space) -> None:
        if not space._is_bits:
            raise ValueError("OnePlusLambdaLambda works on bit strings only; use OnePlusOne")
        if isinstance(self.lam, int) and self.lam > space.n:
            raise ValueError(f"lam of {self!r} must be at most n = {space.n}")


@dataclass(frozen=True, repr=False)
class Annealing(Algorithm):
    """Simulated annealing: a loss is accepted with probability exp(-loss / temperature).

    The temperature falls geometrically over `max_evaluations`. Given only `max_seconds` it
    follows the clock, and the seed then does not repeat the run. With neither, coolings double
    in length.

    Args:
        temperatures: The first and the last, in units of fitness. By default they are 0.7 and
            0.01 times the typical size of the first 100 changes of fitness.
        penalty: What a unit of constraint violation costs; in a tuple, all entries but the last
            count as violation. It grows without bound in the last quarter of a cooling, which
            thus ends feasible. By default more violation is never accepted.
        cycle: Reheats after this many evaluations.
    """

    mutation: Mutation = PowerLawFlips(3.0)
    temperatures: tuple[float, float] | None = None
    penalty: float | None = None
    cycle: int | None = None
    _positional = 1

    def __post_init__(self) -> None:
        require_mutation(self.mutation)
        if (given := self.temperatures) is not None:
            if not isinstance(given, tuple | list) or len(given) != 2:
                raise TypeError(f"temperatures must be a pair (first, last), got {given!r}")
            hot, cold = (_checks.above("temperatures", value, 0) for value in given)
            if hot < cold:
                raise ValueError(f"temperatures must have the hotter one first, got {given!r}")
            self._set("temperatures", (hot, cold))
        if self.penalty is not None:
            self._set("penalty", _checks.above("penalty", self.penalty, 0))
        if self.cycle is not None:
            self._set("cycle", _checks.whole("cycle", self.cycle, most=2**53))


@dataclass(frozen=True, repr=False)
class Gsemo(Algorithm):
    """GSEMO, for a function that returns several objectives. `Result.front` has the trade-offs."""

    mutation: Mutation = PowerLaw(at_least_one=True)
    _positional = 1

    def __post_init__(self) -> None:
        require_mutation(self.mutation)


DEFAULT = OnePlusOne(PowerLaw(at_least_one=True))
# Its λ is fixed, so that the number of workers never changes the run.
DEFAULT_FOR_BATCHES = MuPlusLambda(1, 16, DEFAULT.mutation)
