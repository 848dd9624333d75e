from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, ClassVar, Literal, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.files import PathLike
from .._base.types import Array, Score
from .._config.algorithms import Algorithm, Tailored
from .._config.mutations import Sweep
from .._config.spaces import Bits
from .._formats import cnf
from .._formats.cnf import HARD, Formula
from .._formats.format import read_as
from .._formats.options import ReadOptions
from .._formats.source import Source
from ._arrays import in_order_of
from ._fixed_point import magnitude, numbers, to_integers
from ._problem import Problem


class MaxSat(Problem):
    """Minimises the weight of the unsatisfied soft clauses. Unsatisfied hard clauses rank first.

    Args:
        clauses: The soft clauses, each a list of DIMACS literals: 3 is bit 2, -3 its negation.
        weights: One for each soft clause; by default 1. A weight of inf makes a clause hard.
        hard: The clauses that must hold.
        n: The number of variables; by default the highest that occurs.
    """

    maximize = False
    _tailored: ClassVar[Tailored | None] = Tailored()
    _best_score = (0, 0)
    _best_is_attained = False

    def __init__(
        self,
        clauses: Iterable[Sequence[int]],
        weights: ArrayLike | None = None,
        *,
        hard: Iterable[Sequence[int]] = (),
        n: int | None = None,
    ) -> None:
        try:
            soft, required = [list(c) for c in clauses], [list(c) for c in hard]
        except TypeError:
            raise TypeError("clauses must be lists of literals, such as [[1, -2], [2]]") from None
        weights = in_order_of(clauses, "weights", weights)
        given = (
            np.ones(len(soft), int) if weights is None else numbers("weights", weights, 1, np.inf)
        )
        if len(given) != len(soft) or (given < 0).any():
            raise ValueError(f"give one weight for each of the {len(soft)} clauses, none negative")
        literals = numbers("the literals", list(chain(*soft, *required)))
        if ((literals == 0) | (literals % 1 != 0)).any():
            raise ValueError("a literal must be an integer other than 0: variables count from 1")
        highest = int(np.abs(literals.astype(float)).max(initial=1))
        n = checks.size(
            "n", highest if n is None else checks.whole("n", n, least=highest), bytes_each=100
        )
        starts = np.cumsum([0, *map(len, soft), *map(len, required)])
        self._build(
            Formula(
                n, literals.astype(np.int64), starts, np.append(given, np.full(len(required), HARD))
            )
        )

    @classmethod
    def read(cls, path: Any, **options: Unpack[ReadOptions]) -> Self:
        """Reads DIMACS cnf, in which every clause is soft, or wcnf in its old or its 2022 form.

        `path` may be "-" for standard input. Of the options, `limit_factor` and `encoding` apply.
        """
        source = Source(path, options)
        formula = read_as(cnf.FORMATS, source)
        return cls._from_source(source, lambda: cls.__new__(cls)._build(formula))

    def _build(self, formula: Formula) -> Self:
        is_hard = (formula.weights == HARD) | (formula.weights == np.inf)
        soft = np.where(is_hard, 0, formula.weights)
        soft = self._take(to_integers("the weights", soft, magnitude))
        self._formula = dataclasses.replace(formula, weights=np.where(is_hard, HARD, soft))
        self._space = Bits(formula.n)
        self._set_span(int(soft.sum()))
        return self

    def _sizes(self) -> str:
        weights = self._formula.weights
        hard = int((weights == HARD).sum())
        return f"{self.n:,} variables, {hard:,} hard clauses and {len(weights) - hard:,} soft ones"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_formula": vars(self._formula)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if isinstance(state["_formula"], dict):
            self._formula = Formula(**state["_formula"])

    def _score(self, x: Array) -> Score:
        literals = self._formula.literals
        starts = self._formula.starts
        weights = self._formula.weights
        true_so_far = np.append(0, np.cumsum(x[np.abs(literals) - 1] == (literals > 0)))
        lost = weights[np.diff(true_so_far[starts]) == 0]
        return -int((lost == HARD).sum()), -int(lost.clip(0).sum())

    def _decode(self, x: Array) -> list[Any]:
        return list((np.arange(1, self.n + 1) * np.where(x, 1, -1)).tolist())

    def write(
        self, x: ArrayLike, path: PathLike, v_line: Literal["literals", "bits"] = "literals"
    ) -> None:
        """Saves the lines `o`, `s` and `v`, or in a .csv file a table, whole or not at all.

        With "bits", the `v` line is one digit for each variable, as in the MaxSAT Evaluation.
        """
        if v_line not in ("literals", "bits"):
            raise ValueError(f"v_line must be 'literals' or 'bits', got {v_line!r}")
        self._write(x, path, lambda bits: self._answer(bits, v_line))

    def _solution_rows(self, x: Array) -> list[Sequence[Any]]:
        return [("variable", "value"), *enumerate(x.astype(int).tolist(), 1)]

    def _answer(self, bits: Array, v_line: str) -> list[str]:
        score = self._score(bits)
        if not self._is_feasible(score):
            return ["s UNKNOWN"]
        status = "OPTIMUM FOUND" if score == self._best_score else "SATISFIABLE"
        if v_line == "bits":
            values = "".join(map(str, bits.astype(int)))
        else:
            values = " ".join(map(str, [*self._decode(bits), 0]))
        return [f"o {self._fitness(score)}", f"s {status}", f"v {values}"]

    def _default_algorithm(self) -> Algorithm:
        weights = self._formula.weights
        soft = self._ordinary(weights.clip(0))
        soft = soft[soft > 0] if soft.any() else np.ones(1)
        penalty = 1.1 * soft.max() if (weights == HARD).any() else None
        return self._annealing(
            Sweep(), 0.4 * soft.max(), 0.12 * np.quantile(soft, 0.1), 5000 * self.n, penalty
        )

    def _individual_bytes(self) -> float:
        return 17 * self.n + 8 * len(self._formula.weights)

    def _engine_problem(self) -> tuple[str, dict[str, Any]]:
        formula = self._formula
        return "max_sat", {
            "literals": formula.literals,
            "starts": formula.starts.astype(np.int64),
            "weights": formula.weights,
        }
