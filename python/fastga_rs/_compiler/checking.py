"""Compares the compiled form with the function itself."""

import hashlib
import math
import warnings
from typing import Any

import numpy as np

from .. import _backend
from .._base.types import Array, Backend, Score
from .._config.algorithms import OnePlusOne
from .._config.limits import Limits
from .._config.mutations import Flips, Mutation, PowerLaw
from .._config.spaces import Space
from .._config.spaces.named import domains_of
from .._config.spaces.variables import Kind
from .._evaluation.constraints import WithConstraints
from .._evaluation.function import Function
from .._evaluation.scores import is_constrained
from .refusals import Impure

# Stored runs know a problem by its values at the random points, so their number and seed stay.
_RANDOM_POINTS, _SEED = 12, 0
# The cost of a step is a mean over so many parents and offspring of each, since a rare step may
# cost a hundred times the usual one. Long points get fewer offspring, down to the first number.
_PARENTS, _OFFSPRING, _CELLS = 4, (8, 128), 100_000
# Sums of floats depend on their order. They may differ by this share, and a thousand times less
# beside the usual size of the values, which is for sums that cancel.
_TOLERANCE, _TOLERANCE_OF_SINGLES = 1e-9, 1e-4


class _FaultError(Exception):
    pass


def _raise_at_fault(_x: Array, has_fault: bool) -> None:
    if has_fault:
        raise _FaultError


def _extremes(space: Space) -> Array:
    """All low, all high, and the two in turn."""
    columns = []
    domains = domains_of(space)
    # Reals stay apart by a hair, since `np.argsort` leaves the order of equal ones open.
    is_real, domains = np.isin(domains[:, 0], (Kind.REAL, Kind.LOG_REAL)), domains.copy()
    bounds = domains[is_real, 2:].view(np.float64)
    shares = 1e-7 * np.arange(len(bounds))[:, np.newaxis] / max(len(bounds), 1)
    domains[is_real, 2:] = (bounds + shares * (bounds[:, ::-1] - bounds)).view(np.int64)
    if (domains[:, 0] < Kind.SUBSET).all():
        low, high = domains[:, 2:].T
        is_odd = np.arange(space.n) % 2 == 1
        return np.array([low, high, np.where(is_odd, low, high), np.where(is_odd, high, low)])
    for place, (kind, n, low, high) in enumerate(domains.tolist()):
        ends: Any = np.array([[low], [high]])
        if kind == Kind.ORDER:
            ends = np.array([np.arange(n), np.arange(n)[::-1]])
        elif kind == Kind.SUBSET:
            ends = np.array([np.arange(n) < low, np.arange(n)[::-1] < high])
        columns.append(ends[[0, 1, place % 2, 1 - place % 2]])
    return np.hstack(columns, dtype=np.int64)


def _numbers(score: Score) -> tuple[Any, ...]:
    """Minus the violation, and the objectives."""
    if score is None:
        return (-math.inf, math.nan)
    if is_constrained(score):
        return score[0], *score[1]
    return 0, *(score if isinstance(score, tuple) else [score])


class Checker:
    """Holds what the function gives at random points, at extreme ones, and at a few neighbours."""

    def __init__(self, function: Function) -> None:
        """`function` is for it alone, since it would not warn again of a NaN that is seen here."""
        self._function, space = function, function._space
        self._random = np.array(self._run(Flips(1)).ask(0, _RANDOM_POINTS))
        family = self._family(self._random[0], Flips(1), 3)
        self._points = np.vstack([self._random, _extremes(space).astype(space._dtype), family])
        self._scores: list[Any] = []
        # What the function and each constraint have returned.
        self.samples: list[list[Any]] = []
        self._sizes: Any = 0.0
        self.has_singles = False

    def _run(self, mutation: Mutation) -> _backend.Run:
        backend: Backend = "rust" if _backend.if_present() else "python"
        return _backend.start(backend, self._function, OnePlusOne(mutation), Limits(), _SEED, None)

    def _family(self, parent: Array, mutation: Mutation, count: int, first: int = 1) -> Array:
        """The parent, and so many of its offspring."""
        run = self._run(mutation)
        run.tell(parent, 0)
        return np.vstack([parent, run.ask(first, count)])

    def work(self, graph: Any) -> float:
        """The nodes and edges that a step passes, on average."""
        space, score = self._function._space, _numbers(self._scores[0])
        # Several objectives mostly meet `Gsemo`, whose offspring change many variables at once.
        mutation = PowerLaw(at_least_one=True) if len(score) > 2 else Flips(1)
        count = int(np.clip(_CELLS // space.n, *_OFFSPRING))
        families = (
            self._family(parent, mutation, count, 1 + place * count)
            for place, parent in enumerate(self._random[:_PARENTS])
        )
        return float(np.mean([graph.work(space, rows) for rows in families]))

    def _score(self, x: Array) -> Any:
        """Or the exception that is raised."""
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                value = self._function.call(x.copy())
                score = self._function.to_score(value)
        except Exception as error:
            return error
        self.samples.append(
            [value.fitness, *value.constraints] if isinstance(value, WithConstraints) else [value]
        )
        return score

    def evaluate(self) -> None:
        if self._scores:
            return
        self._scores = [self._score(x) for x in self._points]
        if all(isinstance(own, Exception) for own in self._scores[:_RANDOM_POINTS]):
            raise self._scores[0]
        first, again = self._scores[0], self._scores[-4]
        if self._shown(first) != self._shown(again):
            raise Impure(
                f"it is random or has state: at one point it gave {self._shown(first)}, and then "
                f"{self._shown(again)}",
                "make it depend on x alone; or leave out compile, and pass noisy=True",
            )
        known = [
            _numbers(own)
            for own in self._scores
            if own is not None and not isinstance(own, Exception)
        ]
        sizes = [
            [abs(float(own)) for own in column if abs(own) < 1e300]
            for column in zip(*known, strict=True)
        ]
        self._sizes = [np.median(own or 0) for own in sizes]

    def digest(self) -> str:
        """It leaves out the last digits of floats, which depend on the machine."""
        scores = [
            () if isinstance(own, Exception) else _numbers(own)
            for own in self._scores[:_RANDOM_POINTS]
        ]
        text = " ".join(
            f"{own + 0.0:.8g}" if isinstance(own, float) else str(own)
            for score in scores
            for own in score
        )
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    def _shown(self, score: Any) -> str:
        if isinstance(score, Exception):
            return "an error" if isinstance(score, _FaultError) else type(score).__name__
        violation = self._function._violation(score)
        return f"{self._function._fitness(score)!r}" + (
            f" with a violation of {violation!r}" if violation else ""
        )

    def difference(self, x: Array, expected: Any, found: Any) -> str | None:
        fails = [isinstance(own, Exception) for own in (expected, found)]
        if all(fails) or (not any(fails) and self._are_close(_numbers(expected), _numbers(found))):
            return None
        with np.printoptions(threshold=20):
            point = " ".join(repr(self._function._present(x.copy())).split())
        return (
            f"at x = {point:.200} the function gives {self._shown(expected)}, and the compiled "
            f"form {self._shown(found)}"
        )

    def _are_close(self, expected: tuple[Any, ...], found: tuple[Any, ...]) -> bool:
        share = _TOLERANCE_OF_SINGLES if self.has_singles else _TOLERANCE
        for place, (a, b) in enumerate(zip(expected, found, strict=False)):
            size = self._sizes[place] if place < len(self._sizes) else 0
            margin = share * (size / 1000 if place else max(size, 1))
            is_rounded = float in (type(a), type(b)) and math.isclose(
                a, b, rel_tol=share, abs_tol=margin
            )
            if not (a == b or is_rounded or (a != a and b != b)):
                return False
        return len(expected) == len(found)

    def first_difference(self, graph: Any) -> str | None:
        space = self._function._space
        problem = graph.problem(space, _raise_at_fault)
        for x, expected in zip(self._points, self._scores, strict=True):
            try:
                found = problem.scores(x, space, 1)
            except _FaultError as fault:
                found = fault
            if difference := self.difference(x, expected, found):
                return difference
        return None
