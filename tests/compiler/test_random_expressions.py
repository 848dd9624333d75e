"""Seeded random expressions agree with numpy through long sequences of commits and reverts."""

import os
import warnings

import numpy as np
import pytest
from compiled import assert_traced

import fastga_rs as fg

N = 18
SPACES = {
    "bits": N,
    "subsets": fg.Subsets(N, (0, 5)),
    "choices": fg.Choices(3, N),
    "integers": fg.Integers(-40, 40, N),
    "huge": fg.Integers(-(2**61), 2**61, N),
    "order": fg.Permutations(N),
    "reals": fg.Reals(-2, 2, N),
}


class Expressions:
    """Texts of vectors of N integers, floats or bools, with the data that they name."""

    def __init__(self, seed, first):
        self.rng, self.first, self.data = np.random.default_rng(seed), first, {"np": np}

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def constant(self, kind, *shape):
        rng = self.rng
        own = rng.integers(-9, 10, shape) * (rng.random(shape) < self.pick(0.2, 1))
        if kind == "i":
            own = own * self.pick(1, 1, 1, 2**60)
        elif kind == "f":
            # Quarters add up exactly, so the order of a sum cannot change a later comparison.
            own = own / 4
            own.flat[0] = self.pick(1, 1, 1, 1, 0, np.inf, -np.inf, np.nan)
        self.data[name := f"c{len(self.data)}"] = own > 3 if kind == "b" else own
        return name

    def vector(self, kind, depth):
        if not depth:
            return self.first[kind]
        own, other = (lambda kind=kind: self.vector(kind, self.rng.integers(depth))), self.constant
        forms = [
            lambda: f"np.where({own('b')}, {own()}, {self.pick(own, lambda: other(kind, N))()})",
            lambda: f"np.roll({own()}, {self.rng.integers(N)})",
            lambda: f"{other(kind, 7)}[{own('i')} % 7]",
            lambda: f"{other(kind, N, 3)}[np.arange(N), {own('i')} % 3]",
            lambda: f"{other(kind, 3, 3)}[{own('i')} % 3, {own('i')}[::-1] % 3]",
            lambda: f"{own()}[{own('i')} % N]",
            lambda: f"np.{self.pick('minimum', 'maximum')}({own()}, {own()})",
            lambda: f"np.{self.pick('minimum', 'maximum')}.accumulate({own()})",
        ]
        if kind == "b":
            number = self.pick("i", "f")
            forms += 3 * [
                lambda: f"({own(number)} {self.pick('<', '<=', '==', '!=')} {own(number)}[::-1])",
                lambda: f"({own(number)} > {self.rng.integers(-2, 3)})",
                lambda: f"({own()} {self.pick(*'&|^')} ~{own()})",
                lambda: f"{other('b', N, N)}[{own()}].{self.pick('any', 'all')}(axis=0)",
            ]
        else:
            forms += 2 * [
                lambda: f"({own()} {self.pick(*'+-*')} {self.pick(own, lambda: other(kind, N))()})",
                lambda: f"({own()} * {own('b')})",
                lambda: f"abs({own()} - 2)",
                lambda: f"np.sort({own()})",
                lambda: f"{own()}.cumsum()",
                lambda: f"({other(kind, N, N)} @ {own()})",
                lambda: f"{other(kind, N, N)}[{own('b')}].{self.pick('min', 'max')}(0, initial=1)",
                lambda: f"{other(kind, 5, N)}[{own('i')}[:4] % 5].min(axis=0)",
                lambda: f"({own()} + {self.number(kind, depth - 1)})",
            ]
        if kind == "i":
            forms += [
                lambda: f"({own()} {self.pick('//', '%', '&', '^', '>>', '<<')} {own()}[::-1])",
                lambda: f"({own()}.astype(np.int8) * np.int8(37)).astype(int)",
                lambda: f"np.bincount({own()} % N, minlength=N)",
            ]
        if kind == "f":
            forms += [
                lambda: f"({own()} / 2.0 ** ({own('i')} % 3))",
                lambda: f"({own()} / {own('b')})",
                lambda: f"np.floor(4 * np.{self.pick('sqrt', 'log2', 'sin')}({own()}))",
                lambda: f"np.bincount({own('i')} % N, {own()}, N)",
            ]
        return self.pick(*forms)()

    def number(self, kind, depth):
        def own(kind=kind):
            return self.vector(kind, depth)

        return self.pick(
            lambda: f"{own()}.{self.pick('sum', 'sum', 'max')}()",
            lambda: f"{own()}[{own('b')}].sum()",
            lambda: f"{own()}[{own('b')}].max(initial=-3)",
            lambda: f"({own()} @ {self.constant(kind, N, N)} @ {own()})",
            lambda: f"({self.constant(kind, N, N)} * ({own('i')}[:, None] == {own('i')})).sum()",
            lambda: f"{self.constant(kind, N, N)}[{own('b')}][:, {own('b')}].sum()",
            lambda: f"({self.constant(kind, 64)} @ {self.constant('b', N, 64)}[{own('b')}].any(0))",
        )()


def first_vectors(name):
    if name == "reals":
        return {"f": "(np.floor(4 * x) / 4)", "i": "np.floor(x).astype(int)", "b": "(x > 0)"}
    return {
        "i": "x.astype(int)",
        "f": "(x % 64 / 2)",
        "b": "x" if name in ("bits", "subsets") else "(x % 3 == 1)",
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("FASTGA_EXPRESSIONS", "24"))))
@pytest.mark.parametrize("name", SPACES)
def test_the_compiled_form_makes_the_run_of_the_function(name, seed, monkeypatch):
    monkeypatch.setattr("fastga_rs._compiler.routes._LEAST_SAVING", np.inf)
    maker = Expressions([seed, len(name)], first_vectors(name))
    texts = (
        maker.number(maker.pick("i", "f"), seed % 4),
        maker.vector(maker.pick("i", "f"), seed % 3),
    )
    f = eval(f"lambda x: {texts[0]}", maker.data | {"N": N})
    g = eval(f"lambda x: ({texts[1]})[:4] % 5 - 3", maker.data | {"N": N}) if seed % 2 else None
    print(texts)
    with warnings.catch_warnings(action="ignore"):
        problem = assert_traced(f, SPACES[name], count=10, maximize=seed % 3 == 0)
        problem = fg.compile(f, SPACES[name], maximize=problem.maximize, constraints=g)
        for algorithm in (fg.AdaptiveAnnealing(), fg.MuPlusLambda(3, 4, crossover=0.3)):
            plain = (fg.maximize if problem.maximize else fg.minimize)(
                f, SPACES[name], algorithm, constraints=g, max_evaluations=600, seed=seed
            )
            own = fg.optimize(problem, algorithm, max_evaluations=600, seed=seed)
            np.testing.assert_equal(
                (own.x, list(own.history), own.violations),
                (plain.x, list(plain.history), plain.violations),
            )


@pytest.mark.parametrize("space", [200, fg.Reals(-1, 1, 200)], ids=["bits", "reals"])
def test_sums_of_floats_do_not_drift(space):
    rng = np.random.default_rng(0)
    weights = rng.normal(size=200) * 10.0 ** rng.integers(-12, 9, 200)

    def f(x):
        return abs(weights @ x) + np.sin(x + weights).sum()

    problem = fg.compile(f, space, maximize=False)
    result = fg.optimize(problem, max_evaluations=300_000, seed=1)
    assert result.fitness == fg.compile(f, space)(result.x)


def test_a_small_term_counts_beside_a_huge_penalty():
    weights = np.array([1e18, 1e-9, 3e-9, 1e18])
    assert fg.compile(lambda x: weights @ x, 4)([0, 1, 1, 0]) == pytest.approx(4e-9, rel=1e-12)
