"""The paper's claims beside our values. Every verdict is computed."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import zeta

from .. import theory
from .._config.algorithms import MuPlusLambda
from .._config.mutations import PowerLaw, Standard
from .._experiments import repeat
from ..problems import LeadingOnes, OneMax, Trap
from .quantities import (
    BETAS,
    CLASSIC,
    SIZES,
    augmenting_time,
    best_jump_time,
    cover_time,
    jump_time,
    normaliser,
)

_FAST = PowerLaw(1.5)
_JUMPS = [(n, m) for n in (4, 10, 20, 50) for m in (2, 3, 5, 10, 25) if 2 * m <= n]


@dataclass(frozen=True)
class Claim:
    source: str
    claim: str
    value: str
    verdict: str


def _within(
    source: str,
    claim: str,
    what: str,
    values: Sequence[float],
    low: float = -math.inf,
    high: float = math.inf,
) -> Claim:
    """A claim with explicit constants, which holds or not."""
    holds = low * (1 - 1e-9) <= min(values) and max(values) <= high * (1 + 1e-9)
    span = f"{what}: {min(values):.5g} to {max(values):.5g} in {len(values)} cases"
    return Claim(source, claim, span, "holds" if holds else "fails as printed")


def _bounded(
    source: str,
    claim: str,
    what: str,
    sizes: Sequence[int],
    ratio: Callable[[int], float],
    sides: str = "O",
) -> Claim:
    """An asymptotic claim. It is consistent unless the ratio drifts 1.5-fold at the last size."""
    *earlier, last = ratios = [ratio(size) for size in sizes]
    drifts = (sides in "OΘ" and last > 1.5 * max(earlier)) or (
        sides in "ΩΘ" and last < min(earlier) / 1.5
    )
    values = f"{what} = {', '.join(map(str, sizes))}: {', '.join(f'{r:.3g}' for r in ratios)}"
    return Claim(source, claim, values, "fails as printed" if drifts else "consistent")


def _theorem1(seed: int) -> Iterator[Claim]:
    cases = [(n, m, s) for n, m in _JUMPS for s in sorted({0.5, 1, 2, m, n / 2})]
    times = {case: jump_time(*case[:2], Standard(case[2])) for case in cases}
    bounds = {(n, m, s): theory.jump_bounds(n, m, s / n) for n, m, s in cases}
    yield _within(
        "Theorem 1",
        "T_p is at least the lower bound",
        "T_p / bound",
        [times[c] / bounds[c][0] for c in cases],
        low=1,
    )
    yield _within(
        "Theorem 1",
        "T_p is at most the upper bound",
        "T_p / bound",
        [times[c] / bounds[c][1] for c in cases],
        high=1,
    )
    scaled = [times[n, m, s] * (s / n) ** m * (1 - s / n) ** (n - m) for n, m, s in cases if s <= m]
    yield _within(
        "Theorem 1",
        "for p ≤ m/n, T_p p^m (1-p)^(n-m) is from 1/2 to 3",
        "that product",
        scaled,
        0.5,
        3,
    )
    gains = [times[n, m, s] / times[n, m, 1] * 2**m for n, m, s in cases if 2 <= s <= m]
    yield _within(
        "Theorem 1",
        "for p from 2/n to m/n, T_p / T_1/n ≤ 6e² 2^-m",
        "2^m T_p / T_1/n, against 44.3",
        gains,
        high=6 * math.e**2,
    )
    yield _bounded(
        "Section 1",
        "T_1/n = (1 + o(1)) e n^m",
        "T / (e n^m) at m = 8, n",
        (20, 50, 150, 500),
        lambda n: jump_time(n, 8, CLASSIC) / (math.e * n**8),
        "Θ",
    )


def _corollary2(seed: int) -> Iterator[Claim]:
    scaled = [best_jump_time(n, m) / (n / m) ** m / (n / (n - m)) ** (n - m) for n, m in _JUMPS]
    yield _within(
        "Corollary 2",
        "T_opt is from 1/2 to 3 times (n/m)^m (n/(n-m))^(n-m)",
        "that factor",
        scaled,
        0.5,
        3,
    )
    losses = [
        jump_time(n, m, Standard((1 + e) * m)) / best_jump_time(n, m) * 6 / math.exp(m * e**2 / 5)
        for n, m in _JUMPS
        for e in (-0.9, -0.5, -0.2, 0.2, 0.5, 0.9)
        if (1 + e) * m <= n / 2
    ]
    yield _within(
        "Corollary 2",
        "a rate off m/n by 1 ± ε is slower by at least exp(m ε²/5)/6",
        "slow-down / bound",
        losses,
        low=1,
    )


def _lemma3(seed: int) -> Iterator[Claim]:
    sizes = (30, 100, 300, 1000)
    gaps = [
        (zeta(beta) - normaliser(n, beta)) / (beta / (beta - 1) * (n / 2) ** (1 - beta))
        for n in sizes
        for beta in BETAS
    ]
    yield _within(
        "Section 5.1",
        "ζ(β) - C is from 0 to β/(β-1) (n/2)^(1-β)",
        "share of that range",
        gaps,
        0,
        1,
    )
    law = {n: normaliser(n, 1.5) * theory.flip_distribution(n, _FAST) for n in sizes}
    yield _bounded(
        "Lemma 3 (i)",
        "one flip has probability Θ(1)/C",
        "C P_1 at β = 1.5, n",
        sizes,
        lambda n: law[n][1],
        "Θ",
    )
    yield _bounded(
        "Lemma 3 (ii)",
        "k ≤ n/2 flips have probability Ω(k^-β)/C",
        "least C P_k k^β at β = 1.5, n",
        sizes,
        lambda n: min(law[n][k] * k**1.5 for k in range(2, n // 2 + 1)),
        "Ω",
    )
    yield _bounded(
        "Lemma 3 (iii)",
        "any point is hit with probability Ω(2^-n n^-β)/C",
        "least C P 2^n n^β at β = 1.5, n",
        sizes,
        lambda n: min(law[n][k] * (2**n / math.comb(n, k)) * n**1.5 for k in range(n + 1)),
        "Ω",
    )
    growths: list[tuple[float, str, Callable[[int], float]]] = [
        (1.5, "n^0.5", math.sqrt),
        (2, "ln n", math.log),
        (3, "1", lambda n: 1),
    ]
    for beta, name, growth in growths:
        means = {
            n: float(theory.flip_distribution(n, PowerLaw(beta)) @ np.arange(n + 1)) / growth(n)
            for n in sizes
        }
        yield _bounded(
            "Lemma 3 (iv)",
            f"at β = {beta} the mean number of flips is Θ({name})",
            f"mean / {name} at n",
            sizes,
            means.__getitem__,
            "Θ",
        )


def _easy_functions(seed: int) -> Iterator[Claim]:
    sizes = (25, 50, 100, 200, 400)
    yield _bounded(
        "Theorem 4 (i)",
        "O(n log n) on OneMax",
        "T / (n ln n) at n",
        sizes,
        lambda n: theory.expected_runtime(OneMax(n), _FAST) / (n * math.log(n)),
    )
    yield _bounded(
        "Theorem 4 (i)",
        "O(n²) on LeadingOnes",
        "T / n² at n",
        sizes,
        lambda n: theory.expected_runtime(LeadingOnes(n), _FAST) / n**2,
    )

    def scaled_runtime(n: int) -> float:
        lam = math.isqrt(n)
        return (
            float(
                repeat(
                    LeadingOnes(n), MuPlusLambda(1, lam, _FAST), 20, seed=seed
                ).evaluations.mean()
            )
            * lam
            / n**2
        )

    yield _bounded(
        "Theorem 4 (iii)",
        "the (1+λ) EA needs O(n²/λ) on LeadingOnes (this counts generations; the paper's runtime "
        "counts evaluations)",
        "executed evaluations λ / n² at λ = √n, n",
        (25, 100, 400),
        scaled_runtime,
    )


def _hard_functions(seed: int) -> Iterator[Claim]:
    yield _bounded(
        "Theorem 5",
        "O(C 2^n n^β) on any function",
        "T / (C 2^n n^β) on Trap at β = 1.5, n",
        (10, 20, 40, 80),
        lambda n: theory.expected_runtime(Trap(n), _FAST) / (normaliser(n, 1.5) * 2**n * n**1.5),
    )
    for beta in BETAS:
        ratios = {
            m: jump_time(100, m, PowerLaw(beta))
            / (best_jump_time(100, m) * normaliser(100, beta) * m ** (beta - 0.5))
            for m in (4, 8, 16, 32)
        }
        yield _bounded(
            "Theorem 6",
            f"at β = {beta:g}, Jump costs O(C m^(β-0.5)) times T_opt",
            "T / (C m^(β-0.5) T_opt) at n = 100, m",
            list(ratios),
            ratios.__getitem__,
        )
    yield _bounded(
        "Theorem 7",
        "no law of rates is within c √m T_opt for all m (shown for β = 1.1 only)",
        "T / (√m T_opt) at m = n/4, n",
        (16, 32, 64, 128),
        lambda n: (
            jump_time(n, n // 4, PowerLaw(1.1)) / (best_jump_time(n, n // 4) * math.sqrt(n // 4))
        ),
        "Ω",
    )


def _experiments(seed: int) -> Iterator[Claim]:
    def speed_ups(slow: Standard | PowerLaw, fast: PowerLaw) -> list[float]:
        return [jump_time(n, 8, slow) / jump_time(n, 8, fast) for n in SIZES]

    yield _within(
        "Section 6",
        "at m = 8, β = 1.5 is at least 2000 times faster than the classic EA for n = 20 to 150",
        "exact speed-up",
        speed_ups(CLASSIC, _FAST),
        low=2000,
    )
    for smaller, larger in itertools.pairwise(BETAS):
        yield _within(
            "Section 6",
            f"β = {smaller:g} is faster than β = {larger:g}",
            "exact speed-up",
            speed_ups(PowerLaw(larger), PowerLaw(smaller)),
            low=1,
        )
    yield _within(
        "Section 6",
        "no significant gain below β = 1.5 (read as: less than 10%)",
        "exact speed-up of β = 1.1 over 1.5",
        speed_ups(_FAST, PowerLaw(1.1)),
        high=1.1,
    )


def _graphs(seed: int) -> Iterator[Claim]:
    sizes = (12, 18, 24, 30, 36, 42)
    yield _bounded(
        "Vertex cover",
        "the classic EA needs Ω(m n^(m-1)) on K(m, n-m), for fixed m",
        "T / (m n^(m-1)) at m = 3, n",
        (10, 20, 40, 80),
        lambda n: cover_time(n, 3, CLASSIC) / (3 * n**2),
        "Ω",
    )
    yield _bounded(
        "Vertex cover",
        "the same for m = n/3",
        "T / (m n^(m-1)) at n",
        sizes,
        lambda n: cover_time(n, n // 3, CLASSIC) / (n // 3 * n ** (n // 3 - 1)),
        "Ω",
    )
    yield _bounded(
        "Vertex cover",
        "the fast EA needs O(C n^β 2^m) for m ≤ n/3",
        "T / (C n^β 2^m) at m = n/3, n",
        sizes,
        lambda n: cover_time(n, n // 3, _FAST) / (normaliser(n, 1.5) * n**1.5 * 2 ** (n // 3)),
    )
    n, lengths = 1000, (3, 5, 9, 17)
    yield _bounded(
        "Matching",
        "the fast EA flips a path of m edges in O(C (e/m)^m m^(β-0.5) n^m)",
        "wait / that at n = 1000, m",
        lengths,
        lambda m: augmenting_time(n, m, _FAST) / (normaliser(n, 1.5) * (math.e * n / m) ** m * m),
    )
    yield _bounded(
        "Matching",
        "that is faster than the classic EA by m^Θ(m)",
        "ln speed-up / (m ln m) at n = 1000, m",
        (9, 17, 33, 65),
        lambda m: (
            math.log(augmenting_time(n, m, CLASSIC) / augmenting_time(n, m, _FAST))
            / (m * math.log(m))
        ),
        "Θ",
    )


CHECKS = (_theorem1, _corollary2, _lemma3, _easy_functions, _hard_functions, _experiments, _graphs)
