import dataclasses
import math
from dataclasses import dataclass
from typing import Self

from ..._base import checks
from ..spaces import Space
from .algorithm import Algorithm

LAMBDA_RULES = ("self-adjusting", "heavy-tailed", "all-heavy-tailed")


@dataclass(frozen=True, repr=False, eq=False)
class OnePlusLambdaLambda(Algorithm):
    """The (1+(λ,λ)) GA of Doerr, Doerr and Ebel (2015).

    Args:
        lam: A number, "self-adjusting" (λ/1.5 after an improvement, else λ·1.5^¼, up to n),
            "heavy-tailed" (from the power law with exponent `beta`, up to n/2) or
            "all-heavy-tailed" (the rate and the bias too, each α/√n with exponent 1.1).
        max_lam: Where λ ends instead: a number, or "log" for 2 ln(n + 1).
        rate, bias: The probability that a bit flips in a mutant, and that a crossover takes it from
            the mutant. By default they are λ/n and 1/λ.
        textbook: Evaluates all 2λ offspring and selects among those of the crossover, as the proofs
            assume. The default evaluates no copy of a known point, and may select the mutant.
    """

    lam: int | str = "self-adjusting"
    beta: float = 2.5
    _: dataclasses.KW_ONLY
    max_lam: float | str | None = None
    rate: float | None = None
    bias: float | None = None
    textbook: bool = False
    _positional = 1

    def __post_init__(self) -> None:
        self._set("beta", checks.above("beta", self.beta, 1))
        if not isinstance(self.lam, str):
            self._set("lam", checks.whole("lam", self.lam))
        elif self.lam not in LAMBDA_RULES:
            raise ValueError(f"lam must be a number or one of {LAMBDA_RULES}, got {self.lam!r}")
        for name in ("rate", "bias"):
            if (given := getattr(self, name)) is not None:
                self._set(name, checks.probability(name, given, may_be_zero=False))
        self._set("textbook", checks.flag("textbook", self.textbook))
        if self.max_lam is not None and isinstance(self.lam, int):
            raise ValueError("max_lam caps a λ that varies; leave it out, since lam is fixed")
        if self.max_lam not in (None, "log"):
            if (
                isinstance(self.max_lam, str)
                or not 1 <= checks.real("max_lam", self.max_lam) < 2**32
            ):
                raise ValueError(f"max_lam must be 'log' or from 1 to 2^32, got {self.max_lam!r}")
            most = checks.real("max_lam", self.max_lam)
            self._set("max_lam", int(most) if most.is_integer() else most)

    def _on(self, space: Space) -> Self:
        if self.max_lam is None:
            return self
        most = 2 * math.log(space.n + 1) if isinstance(self.max_lam, str) else self.max_lam
        is_rate_tied = self.rate is None and self.lam != "all-heavy-tailed"
        return dataclasses.replace(self, max_lam=min(most, space.n) if is_rate_tied else most)

    def _parameters(self, numbers: list[float]) -> dict[str, float]:
        return {"lambda": numbers[0]}

    def _check(self, space: Space) -> None:
        if not space._is_bits:
            raise ValueError(
                "OnePlusLambdaLambda works on bit strings only, since its rates are those of "
                "independent flips; use OnePlusOne or MuPlusLambda"
            )
        if isinstance(self.lam, int) and self.lam > (space.n if self.rate is None else 2**32 - 1):
            raise ValueError(
                f"lam of {self!r} must be at most n = {space.n}, or below 2^32 if a rate is given"
            )
