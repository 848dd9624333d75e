"""The data of each figure: the paper's two, and one for each of its other results."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import theory
from .._base.types import Array
from .._config.algorithms import OnePlusOne
from .._config.mutations import Mutation, PowerLaw, Standard
from .._experiments import repeat
from .._primitives.mutator import Mutator
from ..problems import Jump, Problem, Trap, VertexCover
from .quantities import BETAS, CLASSIC, SIZES, best_jump_time, cover_time, jump_time, path_matching

EXACT, BOUND = "exact", "bound of the paper"
SAMPLED, EXECUTED = "sampled from the exact chain", "executed runs"


@dataclass(frozen=True)
class Effort:
    seed: int
    # The expected evaluations that may be spent on executing one point.
    budget: int
    min_runs: int = 10
    max_runs: int = 200


@dataclass
class Figure:
    title: str
    x_label: str
    y_label: str
    y_scale: str = "log"
    x_scale: str = "linear"
    # The series, how it was obtained, x, y, the number of runs, and the standard error.
    points: list[tuple[str, str, float, float, int | None, float | None]] = field(
        default_factory=list
    )

    def add(self, series: str, source: str, xs: Iterable[float], y: Callable[[Any], float]) -> None:
        self.points += [(series, source, x, y(x), None, None) for x in xs]

    def add_mean(self, series: str, source: str, x: float, values: Array) -> None:
        error = float(values.std(ddof=1)) / math.sqrt(len(values))
        self.points.append((series, source, x, float(values.mean()), len(values), error))

    def add_runs(
        self,
        series: str,
        x: float,
        problem: Problem,
        mutation: Mutation,
        expected: float,
        effort: Effort,
    ) -> None:
        """Executes as many runs as the budget allows, if that is enough to mean something."""
        if (runs := min(int(effort.budget / expected), effort.max_runs)) >= effort.min_runs:
            done = repeat(
                problem,
                OnePlusOne(mutation),
                runs,
                seed=self.next_seed(effort),
                target=problem._fitness(problem._best_score),
            )
            self.add_mean(series, EXECUTED, x, done.evaluations)

    def add_runtime(
        self,
        series: str,
        x: float,
        problem: Problem,
        mutation: Mutation,
        expected: float,
        effort: Effort,
    ) -> None:
        self.add(series, EXACT, [x], lambda _: expected)
        self.add_runs(series, x, problem, mutation, expected, effort)

    def next_seed(self, effort: Effort) -> np.random.SeedSequence:
        return np.random.SeedSequence([effort.seed, len(self.points)])

    def rows(self) -> list[dict[str, Any]]:
        names = ("series", "source", self.x_label, self.y_label, "runs", "standard error")
        return [dict(zip(names, point, strict=True)) for point in self.points]


_MUTATIONS = {"classic, rate 1/n": CLASSIC} | {f"β = {beta:g}": PowerLaw(beta) for beta in BETAS}
_CLASSIC_AND_FAST = dict(list(_MUTATIONS.items())[:2])


def figure1_jump_function(effort: Effort) -> Figure:
    figure = Figure("Jump with n = 50 and m = 10", "number of ones", "fitness", "linear")
    jump = Jump(50, 10)
    figure.add("Jump", EXACT, range(51), lambda ones: jump(np.arange(50) < ones))
    return figure


def _jump_runtimes(m: int, sizes: Iterable[int], effort: Effort) -> Figure:
    figure = Figure(f"The (1+1) EA on Jump with m = {m}", "n", "mean evaluations")
    for series, mutation in _MUTATIONS.items():
        for n in sizes:
            samples = theory.sample_runtimes(Jump(n, m), mutation, 1000, figure.next_seed(effort))
            figure.add_mean(series, SAMPLED, n, samples)
            figure.add_runtime(series, n, Jump(n, m), mutation, jump_time(n, m, mutation), effort)
    return figure


def figure2_jump_runtimes(effort: Effort) -> Figure:
    return _jump_runtimes(8, SIZES, effort)


def small_jump_runtimes(effort: Effort) -> Figure:
    return _jump_runtimes(3, SIZES[:4], effort)


def theorem1_rates(effort: Effort) -> Figure:
    n, strengths = 24, np.arange(1, 12.5, 0.5).tolist()
    figure = Figure(
        f"Theorem 1 and Corollary 2: fixed rates on Jump with n = {n}",
        "rate × n",
        "mean evaluations",
    )
    for m in (2, 4, 8):
        for strength in strengths:
            mutation, is_whole = Standard(strength), strength % 2 == 0
            figure.add_runtime(
                f"m = {m}",
                strength,
                Jump(n, m),
                mutation,
                jump_time(n, m, mutation),
                effort if is_whole else Effort(0, 0),
            )
            upper = theory.jump_bounds(n, m, strength / n)[1]
            figure.points.append((f"m = {m}", BOUND, strength, upper, None, None))
    return figure


def lemma3_flips(effort: Effort) -> Figure:
    n, draws = 100, 200_000
    figure = Figure(
        f"Lemma 3: the number of flipped bits, n = {n}", "flips", "probability", x_scale="log"
    )
    for series, mutation in _MUTATIONS.items():
        law = theory.flip_distribution(n, mutation)
        figure.add(series, EXACT, [k for k in range(1, n) if law[k] > 1e-8], law.item)
        flips = Mutator(n, mutation, figure.next_seed(effort))(np.zeros((draws, n), bool)).sum(
            axis=1
        )
        for k in (1, 2, 3, 5, 8, 13, 20, 30, 50):
            if law[k] * draws >= 20:
                figure.add_mean(series, EXECUTED, k, flips == k)
    return figure


def theorem6_overhead(effort: Effort) -> Figure:
    n, gaps = 100, (2, 4, 8, 16, 32)
    figure = Figure(
        f"Theorem 6: the price of not knowing m, n = {n}",
        "m",
        "runtime / runtime at the best rate",
        x_scale="log",
    )
    for series, mutation in _MUTATIONS.items():
        ratios = {m: jump_time(n, m, mutation) / best_jump_time(n, m) for m in gaps}
        figure.add(series, EXACT, [m for m in gaps if ratios[m] < 1e8], ratios.__getitem__)
    return figure


def theorem5_worst_case(effort: Effort) -> Figure:
    figure = Figure("Theorem 5: the worst case, on Trap", "n", "mean evaluations")
    for series, mutation in _CLASSIC_AND_FAST.items():
        for n in range(4, 25, 2):
            figure.add_runtime(
                series, n, Trap(n), mutation, theory.expected_runtime(Trap(n), mutation), effort
            )
    return figure


def vertex_cover(effort: Effort) -> Figure:
    figure = Figure("Vertex cover on K(n/3, 2n/3)", "n", "mean evaluations")
    for series, mutation in _CLASSIC_AND_FAST.items():
        for n in range(6, 43, 3):
            # The few runs that get trapped make the mean, so a point needs many runs.
            expected = cover_time(n, n // 3, mutation)
            problem = VertexCover.complete_bipartite(n, n // 3)
            figure.add_runtime(
                series,
                n,
                problem,
                mutation,
                expected,
                replace(effort, min_runs=5000, max_runs=5000),
            )
    return figure


def matching(effort: Effort) -> Figure:
    figure = Figure("Maximum matching on a path", "edges", "mean evaluations")
    for series, mutation in _CLASSIC_AND_FAST.items():
        for edges in range(5, 30, 4):
            # There is no exact chain; the runtime is known to be of the order of edges⁴.
            figure.add_runs(series, edges, path_matching(edges), mutation, edges**4 / 10, effort)
    return figure


FIGURES = (
    figure1_jump_function,
    figure2_jump_runtimes,
    small_jump_runtimes,
    theorem1_rates,
    lemma3_flips,
    theorem5_worst_case,
    theorem6_overhead,
    vertex_cover,
    matching,
)
