"""Mutations: frozen values that say how an offspring differs from its parent."""

from dataclasses import dataclass
from typing import Any

from .._base import checks
from .settings import OWN_CODE, Settings
from .spaces import Space

MOVE_KINDS = ("swap", "reversal", "insertion", "scramble", "block")


class Mutation(Settings, abstract=True):
    """The base of the built-in mutations, which are settings and hold no code of their own.

    To write a new mutation, script it on `Sampler`, or tell its offspring to an `Optimizer`.
    """

    # Whether the law of the flips depends on the parent.
    _reads_parent = False

    def _check(self, space: Space) -> None:
        """Refuses a space that the settings do not fit."""

    def _require_at_most_n(self, name: str, space: Space) -> None:
        value = getattr(self, name)
        if value is not None and value > (most := space._sites):
            limit = f"n = {most}" if most == space.n else f"{most}, the steps that {space!r} allows"
            raise ValueError(f"{name} of {self!r} must be at most {limit}")


def require_mutation(mutation: Any, name: str = "mutation") -> None:
    if isinstance(mutation, Mutation) and type(mutation) is not Mutation:
        return mutation._require_built_in()
    hint = f". {OWN_CODE}" if callable(mutation) and not isinstance(mutation, type) else ""
    raise TypeError(f"{name} must be a mutation such as PowerLaw(1.5), got {mutation!r}{hint}")


@dataclass(frozen=True, repr=False, eq=False)
class PowerLaw(Mutation):
    """The paper's operator: draw α with probability ∝ α^-beta, then flip each bit at rate α/n.

    α runs from 1 to `max_strength`, by default n // 2. `at_least_one` conditions on one flip or
    more, so the search is the paper's without its clones. On other spaces it takes α steps.
    """

    beta: float = 1.5
    max_strength: int | None = None
    at_least_one: bool = False
    _positional = 1

    def __post_init__(self) -> None:
        self._set("beta", checks.above("beta", self.beta, 1))
        self._set("at_least_one", checks.flag("at_least_one", self.at_least_one))
        if self.max_strength is not None:
            self._set("max_strength", checks.whole("max_strength", self.max_strength))

    def _check(self, space: Space) -> None:
        self._require_at_most_n("max_strength", space)


@dataclass(frozen=True, repr=False, eq=False)
class Standard(Mutation):
    """Flips each bit at rate strength/n. On a permutation it is `Poisson(strength)`."""

    strength: float = 1.0
    at_least_one: bool = False
    _positional = 1

    def __post_init__(self) -> None:
        self._set("strength", checks.above("strength", self.strength, 0))
        self._set("at_least_one", checks.flag("at_least_one", self.at_least_one))

    def _check(self, space: Space) -> None:
        self._require_at_most_n("strength", space)


@dataclass(frozen=True, repr=False, eq=False)
class Flips(Mutation):
    """Flips exactly k distinct bits, or makes k moves."""

    k: int = 1
    _positional = 1

    def __post_init__(self) -> None:
        self._set("k", checks.whole("k", self.k))

    def _check(self, space: Space) -> None:
        self._require_at_most_n("k", space)


@dataclass(frozen=True, repr=False, eq=False)
class PowerLawFlips(Mutation):
    """Flips exactly k bits, with k from the power law up to `max_flips`, by default n // 2."""

    beta: float = 1.5
    max_flips: int | None = None
    _positional = 1

    def __post_init__(self) -> None:
        self._set("beta", checks.above("beta", self.beta, 1))
        if self.max_flips is not None:
            self._set("max_flips", checks.whole("max_flips", self.max_flips))

    def _check(self, space: Space) -> None:
        self._require_at_most_n("max_flips", space)


@dataclass(frozen=True, repr=False, eq=False)
class Poisson(Mutation):
    """A Poisson number of moves: the baseline for permutations. On bits, at most n flips."""

    mean: float = 1.0
    at_least_one: bool = False
    _positional = 1

    def __post_init__(self) -> None:
        self._set("mean", checks.above("mean", self.mean, 0))
        self._set("at_least_one", checks.flag("at_least_one", self.at_least_one))

    def _check(self, space: Space) -> None:
        self._require_at_most_n("mean", space)


@dataclass(frozen=True, repr=False, eq=False)
class Sweep(Mutation):
    """Flips each bit, makes each swap or changes each variable in turn.

    On subsets, integers, choices and reals it takes a `beta`. It then takes k steps, with k from
    that power law: the one whose turn it is, and the others at random.
    """

    beta: float | None = None

    def __post_init__(self) -> None:
        if self.beta is not None:
            self._set("beta", checks.above("beta", self.beta, 1))

    def _check(self, space: Space) -> None:
        if self.beta is not None and space._genome != "variables":
            raise ValueError("on bits and permutations, Sweep takes no beta; use PowerLawFlips")


class Rate(Mutation, abstract=True):
    """Standard bit mutation at a rate that changes."""

    def _check(self, space: Space) -> None:
        if not space._is_bits:
            raise ValueError(f"{self!r} works on bit strings only; for other spaces use PowerLaw")


class CyclicRates(Rate):
    """The rates 1/n, 2/n, 4/n, ..., 2^(⌈log₂ n⌉ - 2)/n in turn (Jansen and Wegener)."""


class RandomPowerOfTwo(Rate):
    """One of the rates of `CyclicRates`, at random."""


class LeadingOnesRate(Rate):
    """Rate 1/(leading ones of the parent + 1), which needs about 0.68 n² on LeadingOnes."""

    _reads_parent = True


@dataclass(frozen=True, repr=False, eq=False)
class OneMaxRate(Rate):
    """Rate max(ln λ / ln(en / zeros of the parent), 1)/n, for the (1+λ) EA on OneMax."""

    lam: int
    _positional = 1
    _reads_parent = True

    def __post_init__(self) -> None:
        self._set("lam", checks.whole("lam", self.lam))


@dataclass(frozen=True, repr=False, eq=False)
class Moves(Mutation):
    """Moves on a permutation: as many as `count` draws, each of a random one of `kinds`.

    The kinds are "swap", "reversal", "insertion", "scramble" (shuffles a segment) and "block"
    (exchanges two neighbouring segments). A mutation without `Moves` uses the first three.
    """

    kinds: str | tuple[str, ...] = MOVE_KINDS[:3]
    count: Mutation = PowerLaw()
    _positional = 2

    def __post_init__(self) -> None:
        kinds = tuple(self.kinds) if isinstance(self.kinds, list | tuple) else (self.kinds,)
        if not kinds or any(kind not in MOVE_KINDS for kind in kinds):
            raise ValueError(f"kinds must be one or more of {MOVE_KINDS}, got {self.kinds!r}")
        self._set("kinds", tuple(map(str, kinds)))
        require_mutation(self.count, "count")
        if isinstance(self.count, Moves | Sweep | Rate):
            raise ValueError(f"count must be like PowerLaw, Poisson or Flips, got {self.count!r}")

    def _check(self, space: Space) -> None:
        if space._genome != "permutations":
            raise ValueError("Moves works on Permutations(n); for other spaces use PowerLaw")
        self.count._check(space)
