"""A feature selector for scikit-learn."""

import math
from typing import Any, Self

import numpy as np

from .._base import checks
from .._base.types import Array, Backend
from .._config.algorithms import Algorithm
from .._run.entry import maximize

checks.extra("sklearn", "sklearn")
from sklearn.base import BaseEstimator, MetaEstimatorMixin, is_classifier  # noqa: E402
from sklearn.feature_selection import SelectorMixin  # noqa: E402
from sklearn.model_selection import check_cv, cross_val_score  # noqa: E402
from sklearn.utils import get_tags  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

__all__ = ["FastGASelector"]


class FastGASelector(SelectorMixin, MetaEstimatorMixin, BaseEstimator):
    """Selects the features with the best cross-validated score; among equals, the fewest.

    Args:
        estimator, cv, scoring, n_jobs: As in `cross_val_score`. All subsets get the same splits.
        max_features: The most features to keep.
        max_evaluations, algorithm, backend: As in `maximize`.
        random_state: An int, None, a `RandomState` or a `Generator`.

    Attributes:
        support_: The mask of the selected features.
        score_: Their score. It is optimistic, as they were chosen for it.
        result_: The `Result` of the search.
    """

    def __init__(
        self,
        estimator: Any,
        *,
        cv: Any = 5,
        scoring: Any = None,
        max_features: int | None = None,
        max_evaluations: int = 200,
        algorithm: Algorithm | None = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        backend: Backend = None,
    ) -> None:
        self.estimator, self.cv, self.scoring, self.n_jobs = estimator, cv, scoring, n_jobs
        self.max_features, self.max_evaluations = max_features, max_evaluations
        self.algorithm, self.random_state, self.backend = algorithm, random_state, backend

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Searches for the subset. It starts from all features, or from `max_features` of them."""
        tags = get_tags(self)
        X, y = validate_data(
            self,
            X,
            y,
            accept_sparse="csc" if tags.input_tags.sparse else False,
            ensure_all_finite=not tags.input_tags.allow_nan,
            multi_output=True,
        )
        n = X.shape[1]
        most = n if self.max_features is None else checks.whole("max_features", self.max_features)
        splits = list(
            check_cv(self.cv, y, classifier=is_classifier(self.estimator)).split(X, y, groups)
        )

        def fitness(mask: Array) -> tuple[int, float, int]:
            size = int(mask.sum())
            if not 1 <= size <= most:
                return -max(size - most, 1), -math.inf, -size
            scores = cross_val_score(
                self.estimator,
                X[:, mask],
                y,
                cv=splits,
                scoring=self.scoring,
                n_jobs=self.n_jobs,
                error_score="raise",
            )
            return 0, scores.mean(), -size

        state = self.random_state
        rng = np.random.default_rng(
            state.randint(2**31) if isinstance(state, np.random.RandomState) else state
        )
        self.result_ = maximize(
            fitness,
            n,
            self.algorithm,
            max_evaluations=self.max_evaluations,
            x0=rng.permutation(n) < most,
            seed=rng,
            cache=True,
            backend=self.backend,
        )
        if not self.result_.feasible:
            raise ValueError(
                "no subset had a finite score; check `scoring` and the size of the folds"
            )
        self.support_, self.score_ = self.result_.x, self.result_.fitness[1]
        return self

    def _get_support_mask(self) -> Array:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags, inner = super().__sklearn_tags__(), get_tags(self.estimator).input_tags
        tags.input_tags.allow_nan, tags.input_tags.sparse = inner.allow_nan, inner.sparse
        tags.target_tags.required = True
        return tags
