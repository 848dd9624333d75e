"""`FastGASelector` passes scikit-learn's own checks, and takes more than those ask for."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.exceptions import FitFailedWarning
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import check_estimator

import fastga_rs as fg
from fastga_rs.integrations.sklearn import FastGASelector

RNG = np.random.default_rng(0)
X = RNG.normal(size=(60, 6))
Y = X[:, 1] - 2 * X[:, 4] + RNG.normal(size=60) / 9


def test_every_subset_has_a_legal_size_and_is_scored():
    sizes = []

    def scoring(model, X, y):
        sizes.append(X.shape[1])
        return model.score(X, y)

    wide = np.c_[X, RNG.normal(size=(60, 994))]
    FastGASelector(
        LinearRegression(),
        cv=2,
        scoring=scoring,
        min_features=3,
        max_features=5,
        max_evaluations=60,
        random_state=0,
    ).fit(wide, Y)
    assert set(sizes) == {3, 4, 5}
    assert len(sizes) > 2 * 40


def test_a_frame_keeps_its_text_its_categories_and_its_gaps():
    frame = pd.DataFrame({"noise": X[:, 0], "gaps": np.where(X[:, 2] > 1.5, np.nan, X[:, 1])})
    frame["word"] = np.where(X[:, 4] > 0, "up", "down")
    frame["kind"] = pd.Categorical(np.where(X[:, 3] > 0, "a", "b"))
    encoder = make_column_transformer(
        (SimpleImputer(), make_column_selector(dtype_include="number")),
        (OneHotEncoder(), make_column_selector(dtype_exclude="number")),
    )
    model = make_pipeline(encoder, LinearRegression())
    selector = FastGASelector(model, cv=2, max_features=2, max_evaluations=40, random_state=0)
    pipeline = make_pipeline(selector, model).fit(frame, Y)
    pd.testing.assert_frame_equal(selector.transform(frame), frame[["gaps", "word"]])
    assert pipeline.score(frame, Y) > 0.6


class Picky(LinearRegression):
    def fit(self, X, y):
        if X.shape[1] == 3:
            raise ArithmeticError("three")
        return super().fit(X, y)


def test_a_failure_on_some_subsets():
    selector = FastGASelector(Picky(), cv=2, max_features=3, max_evaluations=60, random_state=0)
    with pytest.warns(FitFailedWarning, match="three"):
        assert selector.fit(X, Y).get_support(indices=True).tolist() == [1, 4]
    for settings in ({"error_score": "raise"}, {"error_score": 0, "min_features": 3}):
        with pytest.raises(ArithmeticError):
            selector.set_params(**settings).fit(X, Y)


@pytest.mark.parametrize("is_routed", [False, True])
def test_weights_and_groups_reach_the_model_and_the_splits(is_routed):
    weights, groups = RNG.random(60) ** 4, np.arange(60) % 7
    with sklearn.config_context(enable_metadata_routing=is_routed):
        model, params = LinearRegression(), {"sample_weight": weights}
        if is_routed:
            model.set_fit_request(sample_weight=True).set_score_request(sample_weight=True)
        selector = FastGASelector(model, cv=GroupKFold(3), max_evaluations=9, random_state=0)
        (make_pipeline(selector) if is_routed else selector).fit(X, Y, groups=groups, **params)
        splits = list(GroupKFold(3).split(X, Y, groups))
        scores = cross_val_score(model, X[:, selector.support_], Y, cv=splits, params=params)
    assert selector.score_ == scores.mean()


def test_no_random_state_follows_numpys_global_seed():
    def seed_after(global_seed):
        np.random.seed(global_seed)  # noqa: NPY002
        return FastGASelector(LinearRegression(), max_evaluations=1).fit(X, Y).result_.seed

    assert seed_after(1) == seed_after(1) != seed_after(2)


def test_an_algorithm_for_plain_bits_still_works():
    selector = FastGASelector(
        LinearRegression(), cv=2, max_features=2, algorithm=fg.OnePlusLambdaLambda(), random_state=0
    )
    assert selector.fit(X, Y).get_support(indices=True).tolist() == [1, 4]


@pytest.mark.filterwarnings("ignore")
def test_sklearn_checks():
    results = check_estimator(
        FastGASelector(DecisionTreeClassifier(random_state=0), cv=2, max_evaluations=3)
    )
    assert len(results) > 40


def test_sklearn_pipeline(backend):
    X = np.random.default_rng(0).normal(size=(60, 8))
    y = X[:, 1] - 2 * X[:, 6]
    selector = FastGASelector(
        LinearRegression(), cv=2, max_features=2, random_state=0, backend=backend
    )
    pipeline = make_pipeline(selector, LinearRegression()).fit(X, y)
    assert selector.get_support(indices=True).tolist() == [1, 6]
    assert pipeline.score(X, y) == pytest.approx(1)


def test_the_selector_does_not_lose_a_column_to_one_unreadable_cell():
    X = np.random.default_rng(0).random((20, 3)).astype(object)
    X[0, 0] = {"foo": "bar"}
    selector = FastGASelector(DecisionTreeClassifier(), cv=2, max_evaluations=20, random_state=0)
    with pytest.raises(TypeError, match="not 'dict'"):
        selector.fit(X, np.arange(20) % 2)
