"""Cross-validates subsets of columns, and remembers how the estimator failed."""

import math
import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import FitFailedWarning
from sklearn.model_selection import cross_val_score
from sklearn.utils import _safe_indexing

from .._base import checks
from .._base.types import Array


class SubsetScores:
    def __init__(
        self, estimator: Any, X: Any, y: Any, error_score: float | str, options: dict[str, Any]
    ) -> None:
        if error_score != "raise":
            checks.real("error_score, unless it is 'raise',", error_score)
        self._estimator, self._X, self._y = estimator, X, y
        self._error_score, self._options = error_score, options
        self._calls = self._failures = 0
        self._first_error: Exception | None = None

    def __call__(self, mask: Array) -> float:
        self._calls += 1
        columns = _safe_indexing(self._X, np.flatnonzero(mask), axis=1)
        try:
            scores = cross_val_score(
                self._estimator, columns, self._y, error_score="raise", **self._options
            )
        except Exception as error:
            if self._error_score == "raise":
                raise
            self._failures, self._first_error = self._failures + 1, self._first_error or error
            scores = self._error_score
        score = float(np.mean(scores))
        return -math.inf if math.isnan(score) else score

    def report(self, has_score: bool) -> None:
        if self._first_error and self._failures == self._calls:
            self._first_error.add_note("The estimator failed on every subset that was tried.")
            raise self._first_error
        if not has_score:
            raise ValueError(
                "no subset had a finite score; check `scoring` and the size of the folds"
            )
        if self._failures:
            warnings.warn(
                f"the estimator failed on {self._failures} of {self._calls} subsets, which got the "
                f"score {self._error_score}; the first error was {self._first_error!r:.300}",
                FitFailedWarning,
                stacklevel=3,
            )
