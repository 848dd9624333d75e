from dataclasses import dataclass

from ..._base import checks
from ..spaces import Space
from .algorithm import Algorithm

LAMBDA_RULES = ("self-adjusting", "heavy-tailed", "all-heavy-tailed")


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
        self._set("beta", checks.above("beta", self.beta, 1))
        if not isinstance(self.lam, str):
            self._set("lam", checks.whole("lam", self.lam))
        elif self.lam not in LAMBDA_RULES:
            raise ValueError(f"lam must be a number or one of {LAMBDA_RULES}, got {self.lam!r}")

    def _check(self, space: Space) -> None:
        if not space._is_bits:
            raise ValueError(
                "OnePlusLambdaLambda works on bit strings only, since its rates are those of "
                "independent flips; use OnePlusOne or MuPlusLambda"
            )
        if isinstance(self.lam, int) and self.lam > space.n:
            raise ValueError(f"lam of {self!r} must be at most n = {space.n}")
